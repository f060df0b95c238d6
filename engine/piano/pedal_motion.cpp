#include "engine/piano/pedal_motion.h"

namespace aliquot {
namespace {

// A stroke is a passage through the whole of this range.
constexpr float kUpBelow = 44.0F / 127;
constexpr float kDownAbove = 78.0F / 127;
constexpr double kHalfSpeedCrossingS = 0.04;

}  // namespace

PedalMotion::Stroke PedalMotion::move(float depth, double now_s) noexcept {
  const bool was_at_rest = is_down_ ? depth_ > kDownAbove : depth_ < kUpBelow;
  if (was_at_rest) crossing_started_s_ = now_s;
  depth_ = depth;
  if (is_down_ ? depth >= kUpBelow : depth <= kDownAbove) return {};
  is_down_ = !is_down_;
  return {is_down_ ? Stroke::Direction::kDown : Stroke::Direction::kUp,
          static_cast<float>(kHalfSpeedCrossingS / (kHalfSpeedCrossingS + now_s - crossing_started_s_))};
}

}  // namespace aliquot
