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
  void reset() noexcept { state_.frames_left = 0; }

  /// Writes the momentum, in newton seconds, that the string receives in each frame.
  void process(float* impulses, int frames) noexcept;

  /// Finishes the blow that `other` is in the middle of.
  void continue_from(const Hammer& other) noexcept { state_ = other.state_; }

  bool in_contact() const noexcept { return state_.frames_left > 0; }

  static constexpr int kMaxIterations = 60;
  static constexpr float kTolerance = 5e-4F;  ///< Newton's last step; the error left is about its square.
  static constexpr float kNegligibleForceShare = 1e-5F;

  /// Open to the BlowBank, which runs many hammers at once.
  struct State {
    double step_s = 0, mass_kg = 0, yield_mm_per_n = 0, felt_force_n = 0, felt_exponent = 0;
    double speed_m_s = 0, compression_mm = 0, last_change_mm = 0, change_before_mm = 0;
    double peak_force_n = 0, frames_left = 0;
  };
  State& state() noexcept { return state_; }

 private:
  double solve_compression_mm(double free_mm) const noexcept;

  double neutral_felt_force_n_ = 0;
  State state_;
};

}  // namespace aliquot
