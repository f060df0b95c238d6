#pragma once

namespace aliquot {

/// The Catmull-Rom curve through four even steps, `t` of the way from `b` to `c`. It never gains.
inline float catmull_rom(float a, float b, float c, float d, float t) noexcept {
  return b + 0.5F * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

}  // namespace aliquot
