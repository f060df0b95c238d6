#pragma once

#include <array>

#include "engine/piano/piano_model.h"

namespace aliquot {

/// A score or a switch changes the pedal in no time, where a foot gives the dampers time to work. After such
/// a change, this holds the damper of each key that is up on its strings until they are cleared.
class SwitchPedal {
 public:
  SwitchPedal() = default;
  SwitchPedal(PedalKind kind, double rate_hz) noexcept : kind_(kind), tick_s_(kTickFrames / rate_hz) {}

  void move(float depth, float lift) noexcept;
  void tick() noexcept { ticks_still_up_ -= ticks_still_up_ > 0 ? 1 : 0; }

  /// Whether the key's damper must stay down, whatever the pedal says. `damping_per_s` is what that damper
  /// takes from the first partial now.
  bool clears(int key, bool is_held, float damping_per_s) noexcept;

  void reset() noexcept;
  void copy_state(const SwitchPedal& other) noexcept;

 private:
  PedalKind kind_ = PedalKind::kAuto;
  double tick_s_ = 0;
  float depth_ = 0, depth_before_ = 0, lift_ = 0;
  int ticks_still_up_ = 0;
  std::array<float, kPianoKeys> nepers_to_take_{};
};

}  // namespace aliquot
