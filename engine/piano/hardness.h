#pragma once

#include <algorithm>
#include <cmath>

#include "engine/piano/hammer.h"

namespace aliquot {

/// How much brighter the knock is at a hardness of 1.
inline constexpr float kKnockTiltDbPerOctave = 1.5F;

/// What a hardness from -1 to 1 multiplies the felt's stiffness by.
inline double felt_scale_of_hardness(const HammerModel& model, double hardness) noexcept {
  constexpr double kSpeedRatioOfFullHardness = 2.2;
  return std::pow(kSpeedRatioOfFullHardness, hardness * std::max(model.felt_exponent - 1, 1.0));
}

}  // namespace aliquot
