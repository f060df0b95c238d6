#include "engine/piano/knock_parts.h"

#include <utility>

#include "engine/dsp/soft_start.h"

namespace aliquot {
namespace {

// The mode at the reduced rate, started early enough to be in phase after the upsampler's delay.
Resonance at_reduced_rate(Resonance mode, int decimation) {
  mode.omega *= decimation;
  mode.decay *= decimation;
  mode.damper_decay *= decimation;
  const std::complex<double> advance =
      std::exp(std::complex(-mode.decay, mode.omega) * double{ReducedRateMix::kDelaySamples});
  mode.left *= advance;
  mode.right *= advance;
  return mode;
}

void end_with_soft_start(KnockModel& knock, double rate_hz) {
  if (knock.modes.empty()) return;
  add_soft_start(knock.modes, rate_hz);
  knock.band_positions.resize(knock.modes.size());
  // Their ids must not be those of the numbered modes.
  for (std::size_t i = 1; i <= kSoftStartModes; ++i)
    knock.modes[knock.modes.size() - i].id = (1 << 20) + static_cast<int>(i);
}

}  // namespace

KnockParts::KnockParts(KnockModel whole, double rate_hz) {
  const int decimation = reduced_rate_decimation(rate_hz);
  const double highest_omega = kTwoPi * highest_reduced_rate_hz(rate_hz) / rate_hz;
  for (std::size_t i = 0; i + kSoftStartModes < whole.modes.size(); ++i) {
    Resonance mode = whole.modes[i];
    if (mode.id < 0) mode.id = static_cast<int>(i);
    const bool is_low = mode.omega < highest_omega;
    KnockModel& part = is_low ? reduced_rate : full_rate;
    part.modes.push_back(is_low ? at_reduced_rate(mode, decimation) : mode);
    part.band_positions.push_back(whole.band_positions[i]);
  }
  end_with_soft_start(full_rate, rate_hz);
  end_with_soft_start(reduced_rate, rate_hz / decimation);
  for (int stage = 0; stage < kStringStages; ++stage)
    string_noise[stage] = std::exchange(whole.diffuse[kFirstStringStage + stage], {});
  full_rate.diffuse = whole.diffuse;
  full_rate.touch = std::move(whole.touch);
}

}  // namespace aliquot
