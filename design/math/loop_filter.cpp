#include "design/math/loop_filter.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "design/math/least_squares.h"
#include "design/math/polynomial.h"
#include "engine/core/constants.h"

// For any filter, 1 / |H|^2 - 1 is a ratio P(t) / Q(t) of polynomials in t = tan^2(omega / 2), and the
// gain is under 1 wherever that ratio is positive. We fit the ratio, see that neither polynomial has a
// root near the positive axis, and factor |H|^2 = Q / (Q + P).

namespace aliquot {
namespace {

// Nepers a round trip. Less is lost in rounding, and more is as good as silence.
constexpr double kLeastLoss = 1e-7, kMostLoss = 4;

// A root nearer than this to the positive t axis is a narrow notch or peak between the fitted points.
constexpr double kLeastRootAngle = 0.25;

struct Target {
  double t;     ///< In units of Problem::t_unit.
  double loss;  ///< Nepers a round trip: -ln |H|, by the regression paper's equation 10.
  double weight;
  bool is_judged;
};

struct Problem {
  std::vector<Target> targets;
  double t_unit = 1;
};

struct Ratio {
  std::vector<double> p, q;
  double worst_error = HUGE_VAL;  ///< Over the judged targets.
  double cost = HUGE_VAL;         ///< The worst weighted error over all targets.
};

double round_trip_at(std::span<const LoopPartial> partials, double frequency_hz) {
  const auto above = std::ranges::lower_bound(partials, frequency_hz, {}, &LoopPartial::frequency_hz);
  if (above == partials.begin()) return above->round_trip_s;
  const LoopPartial& below = *(above - 1);
  if (above == partials.end()) return below.round_trip_s;
  return std::lerp(below.round_trip_s, above->round_trip_s,
                   (frequency_hz - below.frequency_hz) / (above->frequency_hz - below.frequency_hz));
}

Problem pose(const std::function<double(double)>& decay_rate, double rate_hz,
             std::span<const LoopPartial> partials, double accurate_to_hz, int order) {
  const auto tan_squared = [rate_hz](double hz) { return std::pow(std::tan(kPi * hz / rate_hz), 2); };
  const double highest_hz = 0.495 * rate_hz, first_hz = std::min(partials.front().frequency_hz, highest_hz);
  const double top_hz =
      std::clamp(std::min(accurate_to_hz, partials.back().frequency_hz), first_hz, highest_hz);
  Problem problem{.targets = {}, .t_unit = tan_squared(top_hz / 2)};
  const auto loss_at = [&](double hz) {
    const double loss = decay_rate(hz) * round_trip_at(partials, hz);
    return loss > kLeastLoss ? std::min(loss, kMostLoss) : kLeastLoss;
  };
  const auto add = [&](double hz, double loss, double weight, bool is_judged) {
    problem.targets.push_back({tan_squared(hz) / problem.t_unit, loss, weight, is_judged});
  };

  // Square-root spacing: close in the bass, where a curve bends most, with no wide gap in the treble.
  const int steps = top_hz > first_hz ? 14 + 2 * order : 0;
  add(first_hz, loss_at(first_hz), 2, true);
  for (int step = 1; step <= steps; ++step) {
    const double along = static_cast<double>(step) / steps;
    const double hz = std::pow(std::lerp(std::sqrt(first_hz), std::sqrt(top_hz), along), 2);
    add(hz, loss_at(hz), 1 - 0.3 * along, true);
  }
  // Light guards keep the modes outside the band, at 0 Hz and up to Nyquist, from ringing on.
  add(0, std::max(loss_at(0), 0.5 * loss_at(first_hz)), 0.03, false);
  add(first_hz / 2, std::max(loss_at(first_hz / 2), 0.5 * loss_at(first_hz)), 0.03, false);
  const double top_loss = loss_at(top_hz);
  for (const double along : {0.1, 0.25, 0.5, 0.75, 1.0}) {
    const double hz = top_hz * std::pow(highest_hz / top_hz, along);
    add(hz, std::clamp(loss_at(hz), top_loss, 6 * top_loss), hz < 1.5 * top_hz ? 0.05 : 0.015, false);
  }
  return problem;
}

bool is_safely_positive(std::span<const double> polynomial) {
  if (!(polynomial.front() > 0)) return false;
  if (std::ranges::all_of(polynomial, [](double value) { return value >= 0; })) return true;
  if (!(polynomial.back() > 0)) return false;
  return std::ranges::all_of(polynomial_roots(polynomial),
                             [](Complex root) { return std::abs(std::arg(root)) > kLeastRootAngle; });
}

void measure(const Problem& problem, Ratio& ratio) {
  ratio.worst_error = ratio.cost = 0;
  for (const Target& target : problem.targets) {
    const double excess = evaluate_polynomial(ratio.p, target.t) / evaluate_polynomial(ratio.q, target.t);
    const double share = excess > 0 ? 0.5 * std::log1p(excess) / target.loss : 0;
    const double error = share > 0 ? std::abs(1 / share - 1) : HUGE_VAL;
    if (target.is_judged) ratio.worst_error = std::max(ratio.worst_error, error);
    ratio.cost = std::max(ratio.cost, target.weight * error);
  }
}

/// One linear fit of P - y Q, weighted by the previous Q (Sanathanan and Koerner) and by the relative
/// change in decay time that an error in y makes. Non-negative coefficients are positive by form.
Ratio refit(const Problem& problem, std::span<const double> previous_q, int order, bool nonnegative) {
  Matrix basis(problem.targets.size(), 2 * order + 1);
  std::vector<double> goal(problem.targets.size());
  for (std::size_t row = 0; row < goal.size(); ++row) {
    const Target& target = problem.targets[row];
    const double y = std::expm1(2 * target.loss);
    const double scale = std::max(std::abs(evaluate_polynomial(previous_q, target.t)), 1e-9);
    double power = target.weight / (scale * (1 + y) * 2 * target.loss);
    goal[row] = y * power;
    basis(row, 0) = power;
    for (int degree = 1; degree <= order; ++degree) {
      power *= target.t;
      basis(row, degree) = power;
      basis(row, order + degree) = -y * power;
    }
  }
  constexpr double kRidge = 1e-14;
  const auto x =
      nonnegative ? solve_nonnegative(basis, goal, kRidge) : solve_least_squares(basis, goal, kRidge);
  Ratio ratio{.p = {x.begin(), x.begin() + order + 1}, .q = {x.begin() + order, x.end()}};
  ratio.q[0] = 1;
  if (nonnegative) {
    // Keeps some loss at both ends of the band.
    const double least = 0.2 * std::ranges::min(problem.targets, {}, &Target::loss).loss;
    for (int degree = 0; degree <= order; ++degree)
      ratio.p[degree] = std::max(ratio.p[degree], least * ratio.q[degree]);
  }
  measure(problem, ratio);
  return ratio;
}

std::optional<Ratio> fit_order(const Problem& problem, int order, double tolerance) {
  std::vector<double> start{1};
  for (int degree = 0; degree < order; ++degree) start = multiply_polynomials(start, std::vector{1.0, 1.0});
  std::optional<Ratio> best;
  for (const bool nonnegative : {false, true}) {
    std::vector<double> q = start;
    bool is_safe = true;
    for (int pass = 0; pass < 3; ++pass) {
      const Ratio ratio = refit(problem, q, order, nonnegative);
      q = ratio.q;
      is_safe = std::isfinite(ratio.cost) && is_safely_positive(ratio.p) && is_safely_positive(ratio.q);
      if (is_safe && (!best || ratio.cost < best->cost)) best = ratio;
      if (best && best->cost < tolerance / 2) return best;
    }
    if (is_safe) break;
  }
  return best;
}

/// The minimum-phase factors 1 + c1 z^-1 + c2 z^-2 of a polynomial in t, from the lowest in frequency.
std::vector<std::pair<double, double>> factor(std::span<const double> polynomial, double t_unit, int order) {
  std::vector<Complex> roots = polynomial_roots(polynomial);
  for (Complex& root : roots) {
    const Complex s = std::sqrt(-root * t_unit);
    root = (1.0 - s) / (1.0 + s);
  }
  roots.resize(polynomial.size() - 1, -1.0);  // A missing degree is a root at t = infinity.
  roots.resize(order + order % 2, 0.0);
  std::vector<std::pair<double, double>> factors;
  for (std::size_t i = 0; i < roots.size(); i += 2) {
    factors.emplace_back(-(roots[i] + roots[i + 1]).real(), (roots[i] * roots[i + 1]).real());
  }
  std::ranges::sort(factors, {}, [](const auto& pair) { return 1 + pair.first + pair.second; });
  return factors;
}

LoopFilter realize(Ratio ratio, double t_unit, int order) {
  while (ratio.p.back() == 0 && ratio.q.back() == 0) {
    ratio.p.pop_back();
    ratio.q.pop_back();
  }
  std::vector<double> sum = ratio.q;
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += ratio.p[i];
  const auto zeros = factor(ratio.q, t_unit, order), poles = factor(sum, t_unit, order);
  LoopFilter filter{1 / std::sqrt(sum[0]), {}, order, ratio.worst_error};
  for (std::size_t i = 0; i < poles.size(); ++i) {
    const auto [b1, b2] = zeros[i];
    const auto [a1, a2] = poles[i];
    const double scale = (1 + a1 + a2) / (1 + b1 + b2);
    filter.sections.push_back({scale, scale * b1, scale * b2, a1, a2});
  }
  return filter;
}

}  // namespace

LoopFilter design_loop_filter(const std::function<double(double)>& decay_rate, double rate_hz,
                              std::span<const LoopPartial> partials, const LoopFilterOptions& options) {
  const int last_order = std::max(1, options.order > 0 ? options.order : options.max_order);
  const Problem problem = pose(decay_rate, rate_hz, partials, options.accurate_to_hz, last_order);
  Ratio best{.p = {std::expm1(2 * problem.targets.front().loss)}, .q = {1}};
  measure(problem, best);
  int best_order = 1;
  for (int order = 1;; order = std::min(order + 2 - order % 2, last_order)) {
    const auto ratio = fit_order(problem, order, options.order > 0 ? 0 : options.tolerance);
    if (ratio && ratio->cost < best.cost) {
      best = *ratio;
      best_order = order;
    }
    const bool suffices = best.worst_error <= options.tolerance && best.cost <= 2.5 * options.tolerance;
    if (order == last_order || (options.order == 0 && suffices)) break;
  }
  return realize(best, problem.t_unit, std::max(options.order, best_order));
}

LoopFilter design_loop_filter(const DecayPolynomial& decay, double rate_hz,
                              std::span<const LoopPartial> partials, const LoopFilterOptions& options) {
  return design_loop_filter([&decay](double hz) { return decay.decay_rate(hz); }, rate_hz, partials, options);
}

std::vector<LoopPartial> harmonic_partials(double fundamental_hz, double rate_hz) {
  std::vector<LoopPartial> partials;
  for (int number = 1; number == 1 || number * fundamental_hz < rate_hz / 2; ++number) {
    partials.push_back({number * fundamental_hz, 1 / fundamental_hz});
  }
  return partials;
}

Complex frequency_response(const LoopFilter& filter, double omega) {
  Complex response = filter.gain;
  for (const Biquad& section : filter.sections) response *= frequency_response(section, omega);
  return response;
}

DirectForm to_direct_form(const LoopFilter& filter) {
  DirectForm direct = to_direct_form(filter.sections);
  direct.b.resize(filter.order + 1);
  direct.a.resize(filter.order + 1);
  for (double& coefficient : direct.b) coefficient *= filter.gain;
  return direct;
}

}  // namespace aliquot
