#include "engine/piano/hammer.h"

#include <algorithm>
#include <cmath>

namespace aliquot {
namespace {

constexpr double kMmPerM = 1000;
constexpr double kLongestContactS = 0.02;
constexpr double kNegligibleForceShare = 1e-5;

}  // namespace

Hammer::Hammer(const HammerModel& model, double rate_hz) noexcept
    : model_(model),
      step_s_(1 / rate_hz),
      // In one step a force pushes the string away and slows the hammer down.
      yield_mm_per_n_(kMmPerM * step_s_ * (1 / (2 * model.string_impedance_kg_s) + step_s_ / model.mass_kg)) {
}

void Hammer::strike(double speed_m_s, double felt_scale) noexcept {
  felt_force_n_ = model_.felt_force_n * felt_scale;
  speed_m_s_ = speed_m_s;
  compression_mm_ = peak_force_n_ = 0;
  last_change_mm_ = change_before_mm_ = kMmPerM * speed_m_s * step_s_;
  frames_left_ = static_cast<int>(kLongestContactS / step_s_);
}

void Hammer::continue_from(const Hammer& other) noexcept {
  const Hammer own = *this;
  *this = other;
  model_ = own.model_;
  yield_mm_per_n_ = own.yield_mm_per_n_;
}

// Backward Euler gives d + yield * K d^p = free. The left side is convex and rising, so Newton's
// method converges from any positive guess, however stiff the felt.
double Hammer::solve_compression_mm(double free_mm) noexcept {
  constexpr int kMaxIterations = 60;
  const double predicted_mm = compression_mm_ + 2 * last_change_mm_ - change_before_mm_;
  double guess_mm = predicted_mm > 0 && predicted_mm < free_mm ? predicted_mm : free_mm;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const double stiffness =
        yield_mm_per_n_ * felt_force_n_ *
        std::pow(static_cast<float>(guess_mm), static_cast<float>(model_.felt_exponent - 1));
    const double error_mm = (guess_mm * (1 + stiffness) - free_mm) / (1 + model_.felt_exponent * stiffness);
    guess_mm -= error_mm;
    if (std::abs(error_mm) < 5e-4 * guess_mm) break;
  }
  return guess_mm;
}

void Hammer::process(float* impulses, int frames) noexcept {
  int frame = 0;
  for (; frame < frames && frames_left_ > 0; ++frame) {
    const double free_mm = compression_mm_ + kMmPerM * speed_m_s_ * step_s_;
    if (free_mm <= 0) {
      frames_left_ = 0;
      break;
    }
    const double next_mm = solve_compression_mm(free_mm);
    const double force_n = (free_mm - next_mm) / yield_mm_per_n_;
    change_before_mm_ = last_change_mm_;
    last_change_mm_ = next_mm - compression_mm_;
    compression_mm_ = next_mm;
    speed_m_s_ -= force_n * step_s_ / model_.mass_kg;
    impulses[frame] = static_cast<float>(force_n * step_s_);
    peak_force_n_ = std::max(peak_force_n_, force_n);
    frames_left_ = force_n < kNegligibleForceShare * peak_force_n_ ? 0 : frames_left_ - 1;
  }
  std::fill(impulses + frame, impulses + frames, 0.0F);
}

}  // namespace aliquot
