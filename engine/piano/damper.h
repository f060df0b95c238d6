#pragma once

#include "engine/piano/piano_model.h"

namespace aliquot {

/// How far the sustain pedal has raised the dampers, 0 to 1, given its depth, 0 to 1.
float damper_lift(float pedal_depth) noexcept;
float damper_lift(float pedal_depth, const PedalTravel& travel) noexcept;

/// One key's damper: where it is, and how much it damps there.
class Damper {
 public:
  Damper() = default;
  Damper(const DamperModel& model, double rate_hz) noexcept;

  /// A key lifts its damper before its hammer arrives.
  void lift() noexcept { contact_ = 0; }
  void set_release_velocity(float velocity) noexcept;

  /// Multiplies how fast it falls and how much it damps.
  void set_scale(float scale) noexcept;

  /// Moves one tick towards `lift`. Returns true if the felt has just landed on the string.
  bool tick(float lift) noexcept;

  /// Moves all the way to `lift`, as time that passed in silence would have.
  void settle(float lift) noexcept { contact_ = model_.present ? 1 - lift : 0; }

  /// The share of the full damping that acts. Felt stiffens as it is pressed, which leaves a wide
  /// range of light contact for half pedalling.
  float amount() const noexcept { return contact_ * contact_ * contact_ * scale_; }

  float decay_per_s() const noexcept { return amount() * static_cast<float>(model_.decay_per_s); }
  float contact() const noexcept { return contact_; }

  /// How fast the key was let go; 1 is average.
  float speed() const noexcept { return speed_; }

  void copy_state(const Damper& other) noexcept;

 private:
  DamperModel model_;
  float tick_s_ = 0;
  float fall_share_ = 1, rise_share_ = 1;
  float speed_ = 1, scale_ = 1;
  float contact_ = 0;
};

}  // namespace aliquot
