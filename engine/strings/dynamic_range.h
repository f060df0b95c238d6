#pragma once

#include <cmath>

#include "engine/strings/touch.h"

namespace aliquot {

/// The velocity that sounds the same at any dynamic range, and at which a preset states its levels.
inline constexpr double kPivotVelocity = 84;

/// As touch_at(), with every departure from the pivot multiplied by `dynamic_range`.
inline TouchGainsDb stretched_touch_at(const TouchCurve& curve, float velocity,
                                       float dynamic_range) noexcept {
  TouchGainsDb gains_db = touch_at(curve, velocity);
  if (dynamic_range == 1) return gains_db;
  const TouchGainsDb pivot_db = touch_at(curve, kPivotVelocity);
  for (int band = 0; band < kTouchBands; ++band)
    gains_db[band] = std::lerp(pivot_db[band], gains_db[band], dynamic_range);
  return gains_db;
}

}  // namespace aliquot
