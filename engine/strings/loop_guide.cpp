#include "engine/strings/loop_guide.h"

#include <algorithm>
#include <cmath>

#include "engine/core/glide.h"
#include "engine/dsp/interpolation.h"

namespace aliquot {
namespace {

// As shares of the guided time. Between the two, the wave goes round once and the filters settle.
constexpr double kOnsetShare = 0.1, kReleaseShare = 0.3;

constexpr double kGuidedPeriods = 2.5, kFewestPeriods = 2;
constexpr double kFewestSamples = 240;  // A short loop's filters remember for longer than its period.
constexpr int kInterpolationMargin = 4;
constexpr double kWidestRatio = 2.05;

// A guided sample takes about 10 ns, and each frame of the longest loop 45 ns more for its vector of filters.
constexpr double kBudgetSamplesTimesRateHz = 220'000 * 48'000.0;
constexpr double kFilterCostSamples = 4.5;

double usable_samples(const LoopPast& past) noexcept {
  return std::min(static_cast<int>(past.ring.size()), LoopGuide::memory_samples(past.period_samples)) -
         kInterpolationMargin;
}

}  // namespace

int LoopGuide::memory_samples(double period_samples) noexcept {
  return static_cast<int>(std::max(kGuidedPeriods * period_samples, kFewestSamples)) + kInterpolationMargin;
}

LoopGuide::LoopGuide(const LoopPast& past, double period_samples, float note_level) noexcept
    : past_(past),
      step_(past.period_samples / period_samples),
      gain_(note_level / past.note_level),
      frames_(static_cast<int>(usable_samples(past) / step_)),
      per_onset_frame_(static_cast<float>(1 / (kOnsetShare * frames_))),
      // A loop cannot reproduce what a force has just added to it. The attack hides the mismatch.
      per_release_frame_(
          static_cast<float>(1 / std::clamp(past.unforced_samples / step_, 1.0, kReleaseShare * frames_))) {}

// The newest samples of both loops coincide, which keeps the phase against the resonators beside them.
float LoopGuide::recall(int age) const noexcept {
  const auto at = [this](int old_age) {
    const int index = past_.next - old_age;
    return past_.ring[index < 0 ? index + past_.ring.size() : index];
  };
  const double place = 1 + (age - 1) * step_;
  const int newer = static_cast<int>(place);
  return catmull_rom(newer > 1 ? at(newer - 1) : 2 * at(1) - at(2), at(newer), at(newer + 1), at(newer + 2),
                     static_cast<float>(place - newer));
}

void LoopGuide::steer(float* wave, int frames) noexcept {
  const int early = std::clamp(age_ - frames_, 0, frames);
  std::fill_n(wave, early, 0.0F);
  for (int t = early; t < frames; ++t) {
    const int age = age_ - t;
    const float guide =
        smooth_step(static_cast<float>(frames_ - age) * per_onset_frame_) * gain_ * recall(age);
    wave[t] += smooth_step(static_cast<float>(age) * per_release_frame_) * (guide - wave[t]);
  }
  age_ -= frames;
}

GuideBudget::GuideBudget(double rate_hz) noexcept : samples_left_(kBudgetSamplesTimesRateHz / rate_hz) {}

bool GuideBudget::admit(const LoopPast& past, double period_samples) noexcept {
  const double ratio = past.period_samples / period_samples;
  if (std::max(ratio, 1 / ratio) > kWidestRatio ||
      usable_samples(past) < kFewestPeriods * past.period_samples)
    return false;
  const int frames = LoopGuide(past, period_samples, 1).frames();
  longest_frames_ = std::max(longest_frames_, frames);
  samples_left_ -= frames;
  return samples_left_ >= kFilterCostSamples * longest_frames_;
}

}  // namespace aliquot
