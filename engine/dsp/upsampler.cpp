#include "engine/dsp/upsampler.h"

#include <algorithm>
#include <cmath>

#include "engine/dsp/weighted_sum.h"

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
  // One phase at a time is a plain FIR filter at the low rate.
  for (int first = 0; first < std::min(factor, frames); ++first) {
    const Taps& taps = phases_[(phase + first) % factor];
    const float* window = samples.data() + (phase + first) / factor;
    std::array<WeightedInput, kTapsPerPhase> inputs;
    for (int tap = 0; tap < kTapsPerPhase; ++tap) inputs[tap] = {window + tap, taps[tap]};
    std::array<float, kTickFrames> sums;
    const int count = (frames - first + factor - 1) / factor;
    weighted_sum(inputs, sums.data(), count);
    for (int i = 0; i < count; ++i) output[first + i * factor] += sums[i];
  }
  std::copy_n(samples.begin() + taken, kTapsPerPhase, history_.begin());
}

}  // namespace aliquot
