#include "design/fit/time_fit.h"

#include <algorithm>
#include <cmath>

#include "design/fit/frequency_fit.h"
#include "design/math/fft.h"
#include "design/math/least_squares.h"

namespace aliquot {
namespace {

/// For each root p, the sum of signal[n] p^n.
std::vector<Complex> project(std::span<const double> signal, std::span<const Complex> roots) {
  std::vector<Complex> sums;
  for (const Complex root : roots) {
    const double lifetime = 36 / std::max(-std::log(std::abs(root)), 1e-9);
    double real = 0, imaginary = 0;
    for (std::size_t n = std::min(signal.size(), static_cast<std::size_t>(lifetime) + 2); n-- > 0;) {
      const double turned = real * root.real() - imaginary * root.imag() + signal[n];
      imaginary = real * root.imag() + imaginary * root.real();
      real = turned;
    }
    sums.emplace_back(real, imaginary);
  }
  return sums;
}

/// A real pole has one modelling signal: its sine part would be rounding noise.
bool is_real(Complex root) { return root.imag() < 3e-7 + 1e-4 * (1 - std::abs(root)) * std::abs(root); }

}  // namespace

FixedPoleFit::FixedPoleFit(std::span<const Pole> poles, std::span<const double> correlation,
                           const TimeFitOptions& options)
    : poles_(poles.begin(), poles.end()), options_(options) {
  for (const Pole& pole : poles) {
    const Resonance resonance = to_resonance({pole.frequency_hz, pole.decay_rate}, options.rate_hz);
    roots_.push_back(std::polar(std::exp(-resonance.decay), resonance.omega));
  }
  const std::size_t first_tap = 2 * poles.size(), taps = options.fir_taps;
  const auto at_lag = [&](std::size_t lag) { return lag < correlation.size() ? correlation[lag] : 0.0; };
  gram_ = Matrix(first_tap + taps, first_tap + taps);

  // The modelling signals are the input through Re p^n and -Im p^n. With R(p) the sum of r[n] p^n,
  // the input through p^n and through q^n have the product (R(p) + R(q) - r[0]) / (1 - p q).
  const std::vector<Complex> sums = project(correlation, roots_);
  for (std::size_t i = 0; i < poles.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      const Complex same = (sums[i] + sums[j] - at_lag(0)) * reciprocal(1.0 - roots_[i] * roots_[j]) / 2.0;
      const Complex mirrored = (sums[i] + std::conj(sums[j]) - at_lag(0)) *
                               reciprocal(1.0 - roots_[i] * std::conj(roots_[j])) / 2.0;
      gram_(2 * i, 2 * j) = (same + mirrored).real();
      gram_(2 * i + 1, 2 * j + 1) = (mirrored - same).real();
      gram_(2 * i, 2 * j + 1) = (mirrored - same).imag();
      gram_(2 * i + 1, 2 * j) = -(same + mirrored).imag();
    }
  }
  std::vector<Complex> lagged = project(correlation.subspan(std::min(taps + 1, correlation.size())), roots_);
  for (std::size_t tap = 0; tap < taps; ++tap) {
    for (std::size_t k = 0; k < poles.size(); ++k) {
      lagged[k] = at_lag(taps - tap) + roots_[k] * lagged[k];
      gram_(first_tap + tap, 2 * k) = lagged[k].real();
      gram_(first_tap + tap, 2 * k + 1) = -lagged[k].imag();
    }
    for (std::size_t other = 0; other <= tap; ++other)
      gram_(first_tap + tap, first_tap + other) = at_lag(tap - other);
  }
  for (std::size_t k = 0; k < poles.size(); ++k) {
    if (!is_real(roots_[k])) continue;
    for (std::size_t other = 0; other < gram_.rows(); ++other)
      gram_(2 * k + 1, other) = gram_(other, 2 * k + 1) = 0;
  }
}

Body FixedPoleFit::solve(std::span<const Signal> cross_correlations) const {
  Matrix moments(gram_.rows(), cross_correlations.size());
  for (std::size_t side = 0; side < moments.columns(); ++side) {
    const std::span cross = cross_correlations[side];
    const std::size_t taps = std::min<std::size_t>(options_.fir_taps, cross.size());
    const std::vector<Complex> sums = project(cross.subspan(taps), roots_);
    for (std::size_t k = 0; k < poles_.size(); ++k) {
      moments(2 * k, side) = sums[k].real();
      moments(2 * k + 1, side) = is_real(roots_[k]) ? 0 : -sums[k].imag();
    }
    std::copy_n(cross.begin(), taps, moments.column(side).subspan(2 * poles_.size()).begin());
  }
  Matrix solution = solve_positive_definite(gram_, moments, options_.ridge);
  for (std::size_t side = 0; side < solution.columns(); ++side) {
    for (std::size_t row = 0; row < 2 * poles_.size(); ++row) {
      solution(row, side) *= options_.rate_hz / (2 * poles_[row / 2].decay_rate);
    }
  }
  return body_from_solution(poles_, solution, options_.rate_hz);
}

Body fit_impulse_response(std::span<const Signal> channels, std::span<const Pole> poles,
                          const TimeFitOptions& options) {
  return FixedPoleFit(poles, Signal{1}, options).solve(channels);
}

Body identify_system(std::span<const double> input, std::span<const Signal> outputs,
                     std::span<const Pole> poles, const TimeFitOptions& options) {
  const Signal reversed(input.rbegin(), input.rend());
  const auto correlate = [&](std::span<const double> signal) {
    const Signal whole = convolve(signal, reversed);
    return Signal(whole.end() - static_cast<std::ptrdiff_t>(signal.size()), whole.end());
  };
  std::vector<Signal> cross_correlations;
  for (const Signal& output : outputs) cross_correlations.push_back(correlate(output));
  return FixedPoleFit(poles, correlate(input), options).solve(cross_correlations);
}

std::vector<Signal> impulse_response(const Body& body, std::size_t frames, std::size_t channels) {
  auto sides = impulse_response(compile_body(body, nullptr, {}, body.rate_hz), frames);
  std::vector<Signal> response{std::move(sides[0]), std::move(sides[1])};
  response.resize(channels);
  return response;
}

}  // namespace aliquot
