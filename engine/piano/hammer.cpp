#include "engine/piano/hammer.h"

#include <algorithm>
#include <cmath>

namespace aliquot {
namespace {

constexpr double kMmPerM = 1000;
constexpr double kLongestContactS = 0.02;

}  // namespace

Hammer::Hammer(const HammerModel& model, double rate_hz) noexcept
    : neutral_felt_force_n_(model.felt_force_n) {
  state_.step_s = 1 / rate_hz;
  state_.mass_kg = model.mass_kg;
  state_.felt_exponent = model.felt_exponent;
  // In one step a force pushes the string away and slows the hammer down.
  state_.yield_mm_per_n =
      kMmPerM / rate_hz * (1 / (2 * model.string_impedance_kg_s) + 1 / (rate_hz * model.mass_kg));
}

void Hammer::strike(double speed_m_s, double felt_scale) noexcept {
  state_.felt_force_n = neutral_felt_force_n_ * felt_scale;
  state_.speed_m_s = speed_m_s;
  state_.compression_mm = state_.peak_force_n = 0;
  state_.last_change_mm = state_.change_before_mm = kMmPerM * speed_m_s * state_.step_s;
  state_.frames_left = std::floor(kLongestContactS / state_.step_s);
}

// Backward Euler gives d + yield * K d^p = free. The left side is convex and rising, so Newton's
// method converges from any positive guess, however stiff the felt.
double Hammer::solve_compression_mm(double free_mm) const noexcept {
  const double predicted_mm = state_.compression_mm + 2 * state_.last_change_mm - state_.change_before_mm;
  double guess_mm = predicted_mm > 0 && predicted_mm < free_mm ? predicted_mm : free_mm;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const double stiffness =
        state_.yield_mm_per_n * state_.felt_force_n *
        std::pow(static_cast<float>(guess_mm), static_cast<float>(state_.felt_exponent - 1));
    const double error_mm = (guess_mm * (1 + stiffness) - free_mm) / (1 + state_.felt_exponent * stiffness);
    guess_mm -= error_mm;
    if (std::abs(error_mm) < kTolerance * guess_mm) break;
  }
  return guess_mm;
}

void Hammer::process(float* impulses, int frames) noexcept {
  int frame = 0;
  for (; frame < frames && state_.frames_left > 0; ++frame) {
    const double free_mm = state_.compression_mm + kMmPerM * state_.speed_m_s * state_.step_s;
    if (free_mm <= 0) {
      state_.frames_left = 0;
      break;
    }
    const double next_mm = solve_compression_mm(free_mm);
    const double force_n = (free_mm - next_mm) / state_.yield_mm_per_n;
    state_.change_before_mm = state_.last_change_mm;
    state_.last_change_mm = next_mm - state_.compression_mm;
    state_.compression_mm = next_mm;
    state_.speed_m_s -= force_n * state_.step_s / state_.mass_kg;
    impulses[frame] = static_cast<float>(force_n * state_.step_s);
    state_.peak_force_n = std::max(state_.peak_force_n, force_n);
    state_.frames_left = force_n < kNegligibleForceShare * state_.peak_force_n ? 0 : state_.frames_left - 1;
  }
  std::fill(impulses + frame, impulses + frames, 0.0F);
}

}  // namespace aliquot
