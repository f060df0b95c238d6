#pragma once

#include <algorithm>
#include <cmath>

#include "design/calibration/notes/correction.h"
#include "engine/core/decibels.h"

namespace aliquot {

/// The weight of a cell that is hardly heard, against 1 for a clear one.
inline constexpr double kFaintWeight = 0.25;

/// One recorded power, and how far a model's is from it above the hiss.
struct Observation {
  double target_db = 0, floor = 0, weight = 0;

  Observation() = default;
  Observation(double power, double hiss, double least_heard, double observation_weight)
      : floor(1.3 * hiss + least_heard), weight(power < 0 ? 0 : observation_weight) {
    target_db = power_db(std::max(power - hiss, 0.0) + floor);
  }
  double error_db(double power) const { return power_db(power + floor) - target_db; }

  // Of the softened absolute error, for each unit of power, in dB.
  double slope(double power) const {
    const double error = error_db(power);
    return weight * error / (std::sqrt(error * error + 0.5) * (power + floor));
  }
};

/// Everything that one take asks of the model, at the preset's level.
struct TakeTargets {
  std::size_t row = 0;  // Among the played velocities.
  std::array<std::array<Observation, kMapBands>, kMapColumns> cells;
  std::vector<Observation> partials;
};

TakeTargets targets_of(const TakeAnalysis& take, const KeyAnalysis& analysis,
                       const std::vector<PlayedVelocity>& played);

}  // namespace aliquot
