#include "design/math/decay_polynomial.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "design/base/input_error.h"
#include "design/math/least_squares.h"
#include "design/math/polynomial.h"
#include "engine/core/constants.h"

namespace aliquot {
namespace {

// A T60 of over ten minutes: no string rings so long, and the loop's gain stays under 1.
constexpr double kLeastDecayRate = 0.01;

double squared_khz(double frequency_hz) { return frequency_hz * frequency_hz * 1e-6; }

std::vector<double> regress(std::span<const DecayPoint> points, int terms) {
  Matrix powers(points.size(), terms);
  std::vector<double> rates(points.size());
  for (std::size_t row = 0; row < points.size(); ++row) {
    double power = std::sqrt(points[row].weight);
    rates[row] = power * points[row].decay_rate;
    for (int term = 0; term < terms; ++term, power *= squared_khz(points[row].frequency_hz)) {
      powers(row, term) = power;
    }
  }
  return solve_least_squares(powers, rates);
}

/// The regression paper, equations 6 and 7.
OrderCriteria judge(std::span<const DecayPoint> points, std::span<const double> coefficients) {
  double error = 0, power = 0, weight = 0;
  for (const DecayPoint& point : points) {
    const double miss = evaluate_polynomial(coefficients, squared_khz(point.frequency_hz)) - point.decay_rate;
    error += point.weight * miss * miss;
    power += point.weight * point.decay_rate * point.decay_rate;
    weight += point.weight;
  }
  // Below the floor, more terms would only be fitting rounding error.
  const double mse = std::max(error, 1e-18 * power) / weight;
  const auto count = static_cast<double>(points.size());
  const double p = static_cast<double>(coefficients.size()) / count;
  return {.terms = static_cast<int>(coefficients.size()),
          .mse = mse,
          .fpe = mse * (1 + p) / (1 - p),
          .schwartz = mse * (1 + 0.5 * std::log(count) * p / (1 - p)),
          .gcv = mse / ((1 - p) * (1 - p)),
          .shibata = mse * (1 + 2 * p)};
}

bool stays_positive(std::span<const double> coefficients, double from_hz, double to_hz) {
  constexpr int kSteps = 200;
  for (int step = 0; step <= kSteps; ++step) {
    const double frequency_hz = std::lerp(from_hz, to_hz, static_cast<double>(step) / kSteps);
    if (evaluate_polynomial(coefficients, squared_khz(frequency_hz)) <= 0) return false;
  }
  return true;
}

}  // namespace

double DecayPolynomial::decay_rate(double frequency_hz) const {
  const auto at = [this](double x) {
    return std::max(kLeastDecayRate, evaluate_polynomial(coefficients, x));
  };
  const double x = squared_khz(frequency_hz), edge = squared_khz(valid_to_hz);
  if (x <= edge || edge <= 0) return at(std::min(x, edge));
  // A regression's slope is least certain at its edge, so the mean slope bounds it.
  const double mean_slope = std::max(0.0, at(edge) - at(0)) / edge;
  const double edge_slope = (at(edge) - at(0.999 * edge)) / (0.001 * edge);
  return at(edge) + std::clamp(edge_slope, 0.5 * mean_slope, 2 * mean_slope) * (x - edge);
}

std::vector<double> DecayPolynomial::in_radians(double rate_hz) const {
  std::vector<double> result = coefficients;
  for (std::size_t term = 0; term < result.size(); ++term) {
    result[term] *= std::pow(squared_khz(rate_hz / kTwoPi), static_cast<double>(term));
  }
  return result;
}

DecayFit fit_decay_polynomial(std::span<const DecayPoint> all_points, int terms, int max_terms) {
  std::vector<DecayPoint> points;
  std::set<double> frequencies_hz;
  for (const DecayPoint& point : all_points) {
    if (!std::isfinite(point.frequency_hz + point.decay_rate + point.weight) || point.weight <= 0) continue;
    points.push_back(point);
    frequencies_hz.insert(point.frequency_hz);
  }
  const int distinct = static_cast<int>(frequencies_hz.size()), count = static_cast<int>(points.size());
  if (distinct < std::max(terms, 1)) {
    throw InputError(
        fmt::format("too few points: {} terms need as many different frequencies, and there are {}",
                    std::max(terms, 1), distinct));
  }

  DecayFit fit;
  fit.polynomial.valid_to_hz = *frequencies_hz.rbegin();
  // The criteria are asymptotic: with nearly as many terms as points, chance decides which fit wins.
  const int most_chosen = std::max(1, std::min({max_terms, distinct, (count + 1) / 2}));
  double least_risk = HUGE_VAL;
  for (int trial = 1; trial <= std::max(most_chosen, terms); ++trial) {
    const std::vector<double> coefficients = regress(points, trial);
    if (trial == terms || trial == 1) fit.polynomial.coefficients = coefficients;
    if (trial >= count) break;
    const OrderCriteria& criteria = fit.criteria.emplace_back(judge(points, coefficients));
    const double risk = criteria.fpe + criteria.schwartz + criteria.gcv + criteria.shibata;
    if (terms == 0 && risk < least_risk &&
        stays_positive(coefficients, *frequencies_hz.begin(), fit.polynomial.valid_to_hz)) {
      least_risk = risk;
      fit.polynomial.coefficients = coefficients;
    }
  }
  return fit;
}

}  // namespace aliquot
