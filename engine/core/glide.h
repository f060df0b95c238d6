#pragma once

#include <algorithm>
#include <cmath>

#include "engine/core/constants.h"

namespace aliquot {

/// Rises from 0 to 1 as `x` does, level at both ends.
inline float smooth_step(float x) noexcept {
  x = std::clamp(x, 0.0f, 1.0f);
  return x * x * (3 - 2 * x);
}

/// A straight line over one tick, indexed from `first_frame` of it.
struct Ramp {
  float start;
  float step;
  int first_frame;

  float operator[](int frame) const noexcept {
    return start + step * static_cast<float>(first_frame + frame);
  }
};

/// A setting that follows its target in about 20 ms, along a straight line in each tick.
class Glide {
 public:
  Glide(double rate_hz, float value)
      : share_per_tick_(static_cast<float>(-std::expm1(-kTickFrames / (kTimeConstantS * rate_hz)))),
        start_(value),
        end_(value),
        target_(value) {}

  void aim(float target, bool at_once = false) noexcept {
    target_ = target;
    if (at_once) start_ = end_ = target;
  }

  void tick() noexcept {
    start_ = end_;
    end_ += share_per_tick_ * (target_ - end_);
    if (std::abs(target_ - end_) < 1e-5f * (1 + std::abs(target_))) end_ = target_;
  }

  Ramp ramp(int tick_phase) const noexcept { return {start_, (end_ - start_) / kTickFrames, tick_phase}; }
  float value() const noexcept { return end_; }
  bool is_moving() const noexcept { return start_ != end_; }
  bool rests_at(float value) const noexcept { return start_ == value && end_ == value; }

 private:
  static constexpr double kTimeConstantS = 0.008;

  float share_per_tick_;
  float start_, end_, target_;
};

}  // namespace aliquot
