#include "engine/dsp/upsampler.h"

#include <algorithm>
#include <cmath>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsp/upsampler.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/dsp/fours.h"

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {

// Each phase is a plain FIR filter at the low rate, and kPhases of them share their loads.
template <int kPhases>
HWY_INLINE void upsample_phases(const Upsampler::Taps* phases, int factor, const float* samples, int cycles,
                                float* raised) {
  const FloatTag d;
  // The other way round, GCC would first copy every tap to the stack as a vector.
  for (int cycle = 0; cycle < cycles; cycle += kFloats) {
    for (int first = 0; first < factor; first += kPhases) {
      Floats sums[kPhases];
      for (Floats& sum : sums) sum = hn::Zero(d);
      for (int tap = 0; tap < Upsampler::kTapsPerPhase; ++tap) {
        const Floats window = hn::LoadU(d, samples + cycle + tap);
        for (int j = 0; j < kPhases; ++j)
          sums[j] = hn::MulAdd(hn::Set(d, phases[first + j][tap]), window, sums[j]);
      }
      if constexpr (kPhases == 4) {
        if (factor == 4) {
          hn::StoreInterleaved4(sums[0], sums[1], sums[2], sums[3], d, raised + 4 * cycle);
          continue;
        }
      }
      for (int j = 0; j < kPhases; ++j) {
        float row[kFloats];
        hn::StoreU(sums[j], d, row);
        for (int i = 0; i < std::min(kFloats, cycles - cycle); ++i)
          raised[(cycle + i) * factor + first + j] = row[i];
      }
    }
  }
}

// `samples` starts with the last kTapsPerPhase that were taken in, and does so again afterwards.
void upsample(std::span<const Upsampler::Taps> phases, float* samples, const float* input, int phase,
              float* HWY_RESTRICT output, int frames) {
  constexpr int kTaps = Upsampler::kTapsPerPhase;
  const FloatTag d;
  const int factor = static_cast<int>(phases.size()), taken = (phase + frames) / factor;
  const int cycles = taken + (taken * factor < phase + frames ? 1 : 0);
  int copied = 0;
  for (; copied + kFloats <= taken; copied += kFloats)
    hn::StoreU(hn::LoadU(d, input + copied), d, samples + kTaps + copied);
  for (; copied < taken; ++copied) samples[kTaps + copied] = input[copied];
  alignas(64) float raised[3 * kTickFrames];
  if (factor % 4 == 0) {
    upsample_phases<4>(phases.data(), factor, samples, cycles, raised);
  } else {
    upsample_phases<1>(phases.data(), factor, samples, cycles, raised);
  }
  for (int t = 0; t < frames; ++t) output[t] += raised[phase + t];
  for (int n = 0; n < kTaps; n += kFloats) hn::StoreU(hn::LoadU(d, samples + taken + n), d, samples + n);
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(upsample);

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
  HWY_DYNAMIC_DISPATCH(upsample)(phases_, samples_.data(), input, phase, output, frames);
}

}  // namespace aliquot
#endif
