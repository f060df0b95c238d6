#include "design/math/iir_fit.h"

#include <algorithm>
#include <cmath>

#include "design/math/fft.h"
#include "design/math/least_squares.h"
#include "design/math/polynomial.h"

namespace aliquot {
namespace {

std::vector<double> with_leading_one(std::span<const double> rest) {
  std::vector<double> denominator{1};
  denominator.insert(denominator.end(), rest.begin(), rest.end());
  return denominator;
}

/// Minimises the weighted |A H - B|^2. Every block of its normal equations is a correlation.
std::vector<double> equation_error_denominator(std::span<const Complex> spectrum,
                                               std::span<const double> weights, int order) {
  std::vector<Complex> plain, cross, power;
  for (std::size_t bin = 0; bin < spectrum.size(); ++bin) {
    plain.emplace_back(weights[bin]);
    cross.push_back(weights[bin] * spectrum[bin]);
    power.emplace_back(weights[bin] * std::norm(spectrum[bin]));
  }
  const auto inputs = inverse_real_fft(plain), both = inverse_real_fft(cross),
             outputs = inverse_real_fft(power);
  const auto lag = [](const std::vector<double>& correlation, int n) {
    return correlation[n < 0 ? correlation.size() + n : n];
  };
  Matrix gram(2 * order + 1, 2 * order + 1);
  std::vector<double> moments(2 * order + 1);
  for (int i = 0; i <= order; ++i) {
    if (i > 0) moments[i - 1] = -outputs[i];
    moments[order + i] = both[i];
    for (int j = 0; j <= order; ++j) {
      gram(order + i, order + j) = lag(inputs, i - j);
      if (j > 0) gram(order + i, j - 1) = -lag(both, i - j);
      if (j > 0 && i > 0) gram(i - 1, j - 1) = lag(outputs, i - j);
    }
  }
  return with_leading_one(
      std::span<const double>(solve_positive_definite(gram, moments, 1e-13)).first(order));
}

/// Filters in place by one first-order section for each pole, reflected to be stable.
void ring(std::span<const Complex> poles, std::span<Complex> signal) {
  // Taking far-apart poles in turn keeps the running product from growing huge (Leja's order).
  std::vector<std::pair<Complex, double>> waiting;
  for (const Complex pole : poles)
    waiting.emplace_back(std::norm(pole) > 1 ? reciprocal(std::conj(pole)) : pole, 1.0);
  while (!waiting.empty()) {
    const auto next = std::ranges::max_element(waiting, {}, [](const auto& entry) { return entry.second; });
    const Complex pole = next->first;
    waiting.erase(next);
    for (auto& [other, distance] : waiting) distance *= std::abs(other - pole);
    for (std::size_t n = 1; n < signal.size(); ++n) signal[n] += pole * signal[n - 1];
  }
}

}  // namespace

std::vector<Complex> denominator_poles(std::span<const double> denominator) {
  return polynomial_roots(std::vector<double>(denominator.rbegin(), denominator.rend()));
}

std::vector<double> linear_prediction(std::span<const double> power, int order) {
  std::vector<double> correlation = inverse_real_fft(std::vector<Complex>(power.begin(), power.end()));
  correlation[0] *= 1 + 1e-10;
  std::vector<double> rest = solve_toeplitz(correlation, std::span(correlation).subspan(1, order));
  for (double& coefficient : rest) coefficient = -coefficient;
  return with_leading_one(rest);
}

DirectForm prony(std::span<const double> response, int order) {
  // covariance(i, j) sums h[n - i] h[n - j] over n > order; each diagonal follows from its first entry.
  const auto length = static_cast<int>(response.size());
  Matrix covariance(order + 1, order + 1);
  for (int i = 0; i <= order; ++i) {
    for (int n = order + 1; n < length; ++n) covariance(i, 0) += response[n - i] * response[n];
  }
  Matrix gram(order, order);
  std::vector<double> moments(order);
  for (int i = 1; i <= order; ++i) {
    moments[i - 1] = -covariance(i, 0);
    for (int j = 1; j <= i; ++j) {
      gram(i - 1, j - 1) = covariance(i, j) = covariance(i - 1, j - 1) +
                                              response[order + 1 - i] * response[order + 1 - j] -
                                              response[length - i] * response[length - j];
    }
  }
  DirectForm filter{.a = with_leading_one(solve_positive_definite(gram, moments, 1e-14))};
  filter.b = multiply_polynomials(filter.a, response.first(order + 1));
  filter.b.resize(order + 1);
  return filter;
}

std::vector<double> steiglitz_mcbride(std::span<const Complex> spectrum, std::span<const double> weights,
                                      int order, int iterations) {
  std::vector<double> denominator = equation_error_denominator(spectrum, weights, order);
  for (int iteration = 0; iteration < iterations; ++iteration) {
    const std::vector<Complex> response = real_fft(denominator, 2 * (spectrum.size() - 1));
    std::vector<double> reweighted(weights.size());
    for (std::size_t bin = 0; bin < weights.size(); ++bin)
      reweighted[bin] = weights[bin] / (std::norm(response[bin]) + 1e-12);
    denominator = equation_error_denominator(spectrum, reweighted, order);
  }
  return denominator;
}

std::vector<Complex> steiglitz_mcbride_poles(std::span<const Complex> signal, int order, int iterations) {
  std::vector<Complex> poles;
  for (int iteration = 0; iteration <= iterations; ++iteration) {
    std::vector<Complex> output(signal.begin(), signal.end()), input(signal.size());
    input[0] = 1;
    ring(poles, output);
    ring(poles, input);
    ComplexMatrix basis(signal.size(), 2 * static_cast<std::size_t>(order));
    for (int lag = 0; lag < order; ++lag) {
      std::copy(output.begin(), output.end() - lag - 1, basis.column(lag).begin() + lag + 1);
      std::copy(input.begin(), input.end() - lag, basis.column(order + lag).begin() + lag);
    }
    const std::vector<Complex> solution = solve_least_squares(basis, output, 1e-16);
    std::vector<Complex> characteristic(order + 1, 1.0);
    for (int lag = 0; lag < order; ++lag) characteristic[order - 1 - lag] = -solution[lag];
    poles = polynomial_roots(characteristic);
  }
  return poles;
}

}  // namespace aliquot
