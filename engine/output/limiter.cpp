#include "engine/output/limiter.h"

#include <algorithm>
#include <cmath>

namespace aliquot {
namespace {

constexpr double kHoldS = 0.04;  // Longer than a cycle of A0, so that the gain does not follow the waveform.
constexpr double kReleaseS = 0.25;

}  // namespace

Limiter::Limiter(double rate_hz)
    : hold_frames_(static_cast<int>(kHoldS * rate_hz)),
      release_factor_(static_cast<float>(std::exp(-1 / (kReleaseS * rate_hz)))) {}

bool Limiter::process(float* left, float* right, int frames) noexcept {
  int under_knee = 0;
  for (int i = 0; i < frames; ++i) under_knee += (std::abs(left[i]) <= kKnee) + (std::abs(right[i]) <= kKnee);
  if (under_knee == 2 * frames && envelope_ <= kKnee) return true;

  for (int i = 0; i < frames; ++i) {
    if (!std::isfinite(left[i] + right[i])) {
      std::fill_n(left, frames, 0.0f);
      std::fill_n(right, frames, 0.0f);
      envelope_ = 0;
      return false;
    }
    const float peak = std::max(std::abs(left[i]), std::abs(right[i]));
    if (--frames_to_hold_ < 0) {
      frames_to_hold_ = 0;
      envelope_ *= release_factor_;
    }
    if (peak > 0.98f * envelope_) frames_to_hold_ = hold_frames_;
    envelope_ = std::max(envelope_, peak);
    if (envelope_ <= kKnee) continue;

    constexpr float kRoom = kCeiling - kKnee;
    const float excess = envelope_ - kKnee;
    const float gain = (kKnee + kRoom * (excess / (excess + kRoom))) / envelope_;
    left[i] *= gain;
    right[i] *= gain;
  }
  return true;
}

}  // namespace aliquot
