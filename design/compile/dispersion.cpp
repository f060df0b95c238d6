#include "design/compile/dispersion.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

namespace aliquot {
namespace {

constexpr int kMaxSections = 160;
constexpr int kMaxIterations = 40;
constexpr int kExtraSectionsToTry = 3;
constexpr double kLargestLogStep = 0.4;

// Left free, sections turn into narrow steps between the targets, where the loop then gains modes
// that ring for far too long. This is the cost, in tolerances, of narrowing one by a factor of e.
constexpr double kCostOfNarrowing = 2.5;

constexpr double kUnfinishedTurns = 0.45;  // Of the top section's lag, at the last target.

// Errors in units of each target's tolerance.
Eigen::VectorXd lag_errors(std::span<const LagTarget> targets, const Dispersion& dispersion) {
  Eigen::VectorXd errors(targets.size());
  for (std::size_t k = 0; k < targets.size(); ++k) {
    const double warped = std::tan(targets[k].omega / 2);
    // Each factor turns the product by less than pi, so counting crossings of the real axis gives
    // the whole angle with one arctangent.
    double real = 1, imaginary = dispersion.fraction_samples * warped;
    int half_turns = 0;
    for (const Allpass& section : dispersion.sections) {
      const double scale = 1 / (section.corner * section.corner + warped * warped);
      const double a = (section.corner * section.corner - warped * warped) * scale;
      const double b = section.damping * section.corner * warped * scale;
      const double next_real = real * a - imaginary * b, next_imaginary = real * b + imaginary * a;
      const double sign = next_imaginary < 0 ? -1 : 1;
      half_turns += next_imaginary < 0 ? 1 : 0;
      real = sign * next_real;
      imaginary = sign * next_imaginary;
    }
    const double lag =
        2 * (kPi * half_turns + std::atan2(imaginary, real)) + targets[k].omega * dispersion.delay_samples;
    errors[static_cast<Eigen::Index>(k)] = (lag - targets[k].lag) / targets[k].tolerance;
  }
  return errors;
}

// Rows are the logarithms of each section's corner and damping; columns are targets.
Eigen::MatrixXd lag_gradients(std::span<const LagTarget> targets, const Dispersion& dispersion) {
  Eigen::MatrixXd gradients(2 * dispersion.sections.size(), targets.size());
  for (Eigen::Index k = 0; k < gradients.cols(); ++k) {
    const double warped = std::tan(targets[k].omega / 2), weight = 2 / targets[k].tolerance;
    for (Eigen::Index i = 0; i < gradients.rows() / 2; ++i) {
      const Allpass& section = dispersion.sections[i];
      const double corner_squared = section.corner * section.corner;
      const double a = corner_squared - warped * warped, b = section.damping * section.corner * warped;
      const double scale = weight * b / (a * a + b * b);
      gradients(2 * i, k) = scale * (a - 2 * corner_squared);
      gradients(2 * i + 1, k) = scale * a;
    }
  }
  return gradients;
}

Eigen::VectorXd narrowings(const Dispersion& dispersion, const Dispersion& start) {
  Eigen::VectorXd costs = Eigen::VectorXd::Zero(static_cast<Eigen::Index>(2 * start.sections.size()));
  for (Eigen::Index i = 0; i < costs.size() / 2; ++i) {
    costs[2 * i + 1] =
        kCostOfNarrowing *
        std::min(0.0, std::log(dispersion.sections[i].damping / start.sections[i].damping) + 0.25);
  }
  return costs;
}

// Levenberg-Marquardt, which stops as soon as every target is within its tolerance.
void refine(std::span<const LagTarget> targets, Dispersion& dispersion) {
  Eigen::VectorXd errors = lag_errors(targets, dispersion);
  const Dispersion start = dispersion;
  double damping = 0.03;
  for (int iteration = 0; iteration < kMaxIterations && errors.lpNorm<Eigen::Infinity>() > 0.8; ++iteration) {
    const Eigen::MatrixXd gradients = lag_gradients(targets, dispersion);
    Eigen::MatrixXd normal = Eigen::MatrixXd::Zero(gradients.rows(), gradients.rows());
    normal.selfadjointView<Eigen::Lower>().rankUpdate(gradients);
    const Eigen::VectorXd narrowed = narrowings(dispersion, start);
    for (Eigen::Index i = 1; i < narrowed.size(); i += 2)
      normal(i, i) += kCostOfNarrowing * kCostOfNarrowing * (narrowed[i] < 0 ? 1 : 0.05);
    const Eigen::VectorXd descent = -gradients * errors - kCostOfNarrowing * narrowed;
    for (bool improved = false; !improved; damping *= improved ? 0.15 : 6) {
      if (damping > 1e4) return;
      Eigen::MatrixXd damped = normal;
      damped.diagonal().array() += damping * (normal.diagonal().array() + 1);
      const Eigen::VectorXd step =
          damped.llt().solve(descent).cwiseMax(-kLargestLogStep).cwiseMin(kLargestLogStep);
      Dispersion trial = dispersion;
      for (Eigen::Index i = 0; i < step.size() / 2; ++i) {
        Allpass& section = trial.sections[i];
        section.corner = std::clamp(section.corner * std::exp(step[2 * i]), 1e-4, 20.0);
        section.damping = std::clamp(section.damping * std::exp(step[2 * i + 1]), 4e-3, 30.0);
      }
      const Eigen::VectorXd trial_errors = lag_errors(targets, trial);
      improved = trial_errors.squaredNorm() + narrowings(trial, start).squaredNorm() <
                 errors.squaredNorm() + narrowed.squaredNorm();
      if (improved) {
        dispersion = trial;
        errors = trial_errors;
      }
    }
  }
}

// Gives the line and the fractional delay exactly what the sections leave of the first target's lag.
void tune_first_partial(const LagTarget& first, Dispersion& dispersion) {
  const double warped = std::tan(first.omega / 2);
  double lag = first.lag;
  for (const Allpass& section : dispersion.sections) lag -= section.lag(warped);
  const double fraction_now = lag / first.omega - dispersion.delay_samples;
  if (fraction_now < 0.3 || fraction_now > 1.9) {
    dispersion.delay_samples = std::max(1, static_cast<int>(lag / first.omega - 0.5));
  }
  const double rest = std::clamp(lag - first.omega * dispersion.delay_samples, 0.05 * first.omega, 0.9 * kPi);
  dispersion.fraction_samples = std::tan(rest / 2) / warped;
}

// The frequency at which the lag beyond `delay_samples` reaches `excess`, continuing past the last target.
double omega_at_excess(std::span<const LagTarget> targets, double delay_samples, double excess) {
  double last_omega = 0, last_excess = 0;
  for (const LagTarget& target : targets) {
    const double here = target.lag - target.omega * delay_samples;
    if (here >= excess)
      return std::lerp(last_omega, target.omega, (excess - last_excess) / (here - last_excess));
    last_omega = target.omega;
    last_excess = here;
  }
  return last_omega * excess / std::max(last_excess, 1e-3);
}

Dispersion place_sections(std::span<const LagTarget> targets, int count) {
  const LagTarget& last = targets.back();
  Dispersion dispersion;
  const double plain_samples = (last.lag - kTwoPi * (count - kUnfinishedTurns)) / last.omega;
  dispersion.delay_samples = std::max(1, static_cast<int>(std::lround(plain_samples)) - 1);
  const auto omega_at = [&](double turns) {
    return omega_at_excess(targets, dispersion.delay_samples + 1, kTwoPi * turns);
  };
  for (int i = 0; i < count; ++i) {
    const double centre = std::min(omega_at(i + 0.5), 0.9 * kPi);
    const double width = 2 * (centre - omega_at(i));
    dispersion.sections.push_back(
        {std::tan(centre / 2), std::clamp(1.6 * width / std::sin(centre), 4e-3, 1.8)});
  }
  // Each section's skirts reach past the band, and the line makes up for the lag that is lost there.
  const std::size_t upper = (targets.size() - 1) * 4 / 5;
  const double missing_lag =
      -lag_errors(targets, dispersion)[static_cast<Eigen::Index>(upper)] * targets[upper].tolerance;
  dispersion.delay_samples =
      std::max(1, dispersion.delay_samples + static_cast<int>(missing_lag / targets[upper].omega));
  return dispersion;
}

int fewest_sections(std::span<const LagTarget> targets) {
  const LagTarget &last = targets.back(), &before = targets[targets.size() - 2];
  const double shortest_trip_samples = (last.lag - before.lag) / (last.omega - before.omega);
  const double excess = last.lag - last.omega * shortest_trip_samples;
  return std::clamp(static_cast<int>(std::ceil(1.08 * excess / kTwoPi + 0.2)), 1, kMaxSections);
}

}  // namespace

Dispersion design_dispersion(std::span<const LagTarget> targets) {
  Dispersion best;
  best.delay_samples = std::max(1, static_cast<int>(targets[0].lag / targets[0].omega - 0.5));
  tune_first_partial(targets[0], best);
  double best_error = lag_errors(targets, best).lpNorm<Eigen::Infinity>();
  if (targets.size() < 2) return best;
  const int fewest = fewest_sections(targets);
  for (int extra = 0; extra <= kExtraSectionsToTry && best_error > 1; ++extra) {
    Dispersion trial = place_sections(targets, fewest + extra * (1 + fewest / 20));
    refine(targets, trial);
    tune_first_partial(targets[0], trial);
    const double error = lag_errors(targets, trial).lpNorm<Eigen::Infinity>();
    if (error < best_error) {
      best = trial;
      best_error = error;
    }
  }
  return best;
}

}  // namespace aliquot
