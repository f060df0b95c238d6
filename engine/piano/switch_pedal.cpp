#include "engine/piano/switch_pedal.h"

#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr float kAtRest = 6.0F / 127;
constexpr auto kClearingNepers = static_cast<float>(36 / kDbPerNeper);

// A score's note-offs may come just after its pedal change, and belong to the old chord too.
constexpr double kShortestChangeS = 0.04;

}  // namespace

void SwitchPedal::move(float depth, float lift) noexcept {
  // A pedal that went down in one step and comes up in one is a switch.
  const bool has_jumped = depth <= kAtRest && depth_before_ <= kAtRest;
  const bool is_switch = kind_ == PedalKind::kSwitch || (kind_ == PedalKind::kAuto && has_jumped);
  if (is_switch && lift == 0 && lift_ > 0) ticks_still_up_ = 2 + static_cast<int>(kShortestChangeS / tick_s_);
  depth_before_ = depth_;
  depth_ = depth;
  lift_ = lift;
}

bool SwitchPedal::clears(int key, bool is_held, float damping_per_s) noexcept {
  float& nepers = nepers_to_take_[key];
  if (is_held) {
    nepers = 0;
  } else if (ticks_still_up_ > 0) {
    nepers = kClearingNepers;
  } else if (nepers > 0) {
    nepers -= damping_per_s * static_cast<float>(tick_s_);
  }
  return nepers > 0;
}

void SwitchPedal::reset() noexcept {
  ticks_still_up_ = 0;
  nepers_to_take_ = {};
}

void SwitchPedal::copy_state(const SwitchPedal& other) noexcept {
  const PedalKind kind = kind_;
  *this = other;
  kind_ = kind;
}

}  // namespace aliquot
