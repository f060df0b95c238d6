#include "engine/dsp/upsampler.h"

#include <algorithm>
#include <cmath>

namespace aliquot {

// A sinc under a Hamming window.
Upsampler::Upsampler(int factor) : phases_(factor) {
  for (int phase = 0; phase < factor; ++phase) {
    for (int tap = 0; tap < kTapsPerPhase; ++tap) {
      const double time = kTapsPerPhase / 2.0 - 1 - tap + (phase + 0.5) / factor;
      const double window = 0.54 + 0.46 * std::cos(kTwoPi * time / kTapsPerPhase);
      phases_[phase][tap] = static_cast<float>(window * std::sin(kPi * time) / (kPi * time));
    }
  }
}

void Upsampler::process(const float* input, int phase, float* output, int frames) noexcept {
  const int factor = static_cast<int>(phases_.size());
  const int taken = (phase + frames) / factor;
  std::array<float, kTapsPerPhase + 2 * kTickFrames> samples{};
  std::ranges::copy(history_, samples.begin());
  std::copy_n(input, taken, samples.begin() + kTapsPerPhase);
  // One phase at a time is a plain FIR filter at the low rate, which the compiler vectorises.
  constexpr int kRun = 16;
  for (int first = 0; first < std::min(factor, frames); ++first) {
    const Taps& taps = phases_[(phase + first) % factor];
    const float* window = samples.data() + (phase + first) / factor;
    for (int frame = first; frame < frames; window += kRun) {
      std::array<float, kRun> sums{};
      for (int tap = 0; tap < kTapsPerPhase; ++tap) {
        for (int i = 0; i < kRun; ++i) sums[i] += taps[tap] * window[tap + i];
      }
      for (int i = 0; i < kRun && frame < frames; ++i, frame += factor) output[frame] += sums[i];
    }
  }
  std::copy_n(samples.begin() + taken, kTapsPerPhase, history_.begin());
}

}  // namespace aliquot
