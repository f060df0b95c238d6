#pragma once

#include <array>

#include "design/math/audio.h"
#include "engine/dsp/diffuse_noise.h"

namespace aliquot {

inline constexpr int kNoiseSteps = 45;
inline constexpr double kNoiseStepS = 0.01;

/// A noise of the action: its power over both channels in each of the diffuse bands.
struct NoiseCourse {
  std::array<DiffuseBandGains, kNoiseSteps> steps{};
  DiffuseBandGains ring{};  ///< From 0.5 to 1.5 s, if the recording lasts that long.
};

/// From where the sound first comes within 40 dB of its peak. Throws InputError if it is silent.
NoiseCourse measure_noise_course(const Audio& audio);

/// The step of the thump, which is where the treble is loudest.
int sharpest_step(const NoiseCourse& course);

}  // namespace aliquot
