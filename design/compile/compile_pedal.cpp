#include "design/compile/compile_pedal.h"

#include <algorithm>
#include <cmath>

#include "design/compile/compile_note.h"
#include "engine/core/decibels.h"
#include "engine/dsp/reduced_rate_mix.h"

namespace aliquot {
namespace {

// Over this range of the reduced rate's top, noise takes over the ring from the modes.
constexpr double kNoiseFromShareOfTop = 0.55;

// Measured from 4 to 8 kHz in the pedal recordings of the Salamander Grand Piano.
constexpr double kRingNoiseT60S = 8;

// Strings that were voiced to die quickly would otherwise have to start very loud.
constexpr double kMostNepersToMakeUp = 1.5;

int band_of(double frequency_hz) {
  int band = 0;
  while (band + 1 < kDiffuseBands && diffuse_band_hz(band + 0.5) < frequency_hz) ++band;
  return band;
}

double noise_share(double frequency_hz, double rate_hz) {
  const double position = frequency_hz / highest_reduced_rate_hz(rate_hz);
  return std::clamp((position - kNoiseFromShareOfTop) / (1 - kNoiseFromShareOfTop), 0.0, 1.0);
}

// The modes in a band start alike, and have the band's power kPedalRingAtS later.
void add_ring(const KeyContext& context, double power_gain, PianoModel& model) {
  const DiffuseBandGains& ring = context.piano.noises.pedal_ring;
  SympatheticModel& bank = model.sympathetic;
  const auto hz_of = [&](const Resonance& mode) { return mode.omega * bank.low_rate_hz / kTwoPi; };
  std::array<double, kDiffuseBands> shares_left{};
  for (int key = 0; key < kPianoKeys; ++key) {
    for (const Resonance& mode : bank.keys[key].low)
      if (model.keys[key].damper.present)
        shares_left[band_of(hz_of(mode))] +=
            std::exp(-2 * std::min(mode.decay * bank.low_rate_hz * kPedalRingAtS, kMostNepersToMakeUp));
  }
  if (std::ranges::max(shares_left) == 0) return;
  power_gain *= std::pow(context.voicing.get(Parameter::kResonance), 2);
  for (SympatheticKeyModel& key : bank.keys) {
    for (const Resonance& mode : key.low) {
      const double frequency_hz = hz_of(mode);
      const int band = band_of(frequency_hz);
      const double power = power_gain * ring[band] * (1 - noise_share(frequency_hz, context.rate_hz)) /
                           std::max(shares_left[band], 0.3) / power_of(context.board.broad_db(frequency_hz));
      key.brush.push_back(
          static_cast<float>(std::sqrt(2 * power / (std::norm(mode.left) + std::norm(mode.right) + 1e-30))));
    }
  }
  for (int band = 0; band < kDiffuseBands; ++band) {
    const double frequency_hz = diffuse_band_hz(band);
    model.pedal_ring_noise[band] = static_cast<float>(
        power_gain * ring[band] * noise_share(frequency_hz, context.rate_hz) *
        power_of(60 * kPedalRingAtS / kRingNoiseT60S) / power_of(context.board.broad_db(frequency_hz)));
  }
  model.pedal_ring_t60_s = kRingNoiseT60S;
}

}  // namespace

void compile_pedal(const KeyContext& context, PianoModel& model) {
  const DamperDescription& dampers = context.piano.dampers;
  model.pedal_travel = {.touches_dampers = static_cast<float>(dampers.pedal_touches / 127),
                        .clears_strings = static_cast<float>(dampers.pedal_clears / 127)};
  model.pedal_kind = static_cast<PedalKind>(context.voicing.get_integer(Parameter::kPedalKind));

  const ActionNoises& noises = context.piano.noises;
  const double power_gain = std::pow(context.voicing.gain(Parameter::kPedalNoiseDb), 2);
  model.pedal_down_noise = scaled(noises.pedal_down, power_gain);
  model.pedal_up_noise = scaled(noises.pedal_up, power_gain);
  model.later_pedal_down_noise = scaled(noises.later_pedal_down, power_gain);
  model.later_pedal_up_noise = scaled(noises.later_pedal_up, power_gain);
  add_ring(context, power_gain, model);
}

}  // namespace aliquot
