#pragma once

namespace aliquot {

struct HammerModel {
  double mass_kg = 0.009;
  double felt_force_n = 150;  ///< At one millimetre of compression.
  double felt_exponent = 2.5;
  double string_impedance_kg_s = 7;  ///< Of all the unison's strings together.
};

/// A mass on nonlinear felt, F = K d^p, against a string that yields with its wave impedance.
/// A faster blow meets stiffer felt, which makes the pulse steeper and the note brighter.
class Hammer {
 public:
  Hammer() = default;
  Hammer(const HammerModel& model, double rate_hz) noexcept;

  /// `felt_scale` multiplies the felt's stiffness for this blow.
  void strike(double speed_m_s, double felt_scale) noexcept;
  void reset() noexcept { frames_left_ = 0; }

  /// Writes the momentum, in newton seconds, that the string receives in each frame.
  void process(float* impulses, int frames) noexcept;

  /// Finishes the blow that `other` is in the middle of.
  void continue_from(const Hammer& other) noexcept;

  bool in_contact() const noexcept { return frames_left_ > 0; }

 private:
  double solve_compression_mm(double free_mm) noexcept;

  HammerModel model_;
  double step_s_ = 0;
  double yield_mm_per_n_ = 0;
  double felt_force_n_ = 0;
  double speed_m_s_ = 0;
  double compression_mm_ = 0, last_change_mm_ = 0, change_before_mm_ = 0;
  double peak_force_n_ = 0;
  int frames_left_ = 0;
};

}  // namespace aliquot
