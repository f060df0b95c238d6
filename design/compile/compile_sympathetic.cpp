#include "design/compile/compile_sympathetic.h"

#include <algorithm>
#include <cmath>

#include "design/compile/compile_note.h"
#include "design/instrument/body.h"
#include "engine/dsp/random.h"
#include "engine/dsp/upsampler.h"

namespace aliquot {
namespace {

constexpr double kLowestReducedRateHz = 11000;
constexpr double kUsableShareOfRate = 0.4;
constexpr double kBassBelowHz = 125;  // These strings get a second vector of partials.
constexpr double kAftersoundDecayShare = 0.7;
constexpr double kUnisonScatterCents = 0.7;
constexpr double kGainPerRegionApart = 0.8;

constexpr int kDuplexStrings = 2 * kLanes;
constexpr double kDuplexAroundHz = 4500;
constexpr double kDuplexDecayPerS = 6;

// The amplitude that a brisk pedal leaves in each mode is this times its coupling rate.
constexpr double kPedalBrushS = 1.5e-4;

double damper_decay_per_s(const SympatheticString& string, double frequency_hz) {
  const double squared = std::pow(frequency_hz / std::max(4 * string.frequency_hz, 300.0), 2);
  return string.damper_decay_per_s * (1 + 2 * squared / (1 + squared));
}

Resonance placed(const BodyMode& mode, const SympatheticString& string, double rate_hz) {
  const auto [left, right] = pan_gains(string.pan);
  Resonance resonance =
      to_resonance({mode.frequency_hz, mode.decay_rate, mode.left * left, mode.right * right}, rate_hz);
  resonance.damper_decay = damper_decay_per_s(string, mode.frequency_hz) / rate_hz;
  return resonance;
}

std::vector<Resonance> string_modes(const SympatheticString& string, double coupling, double rate_hz,
                                    Random& random) {
  std::vector<Resonance> modes;
  for (int number = 1; number <= (string.frequency_hz < kBassBelowHz ? 2 : 1) * kLanes; ++number) {
    const double frequency_hz = stiff_partial_hz(string.frequency_hz, string.inharmonicity, number) *
                                std::exp2(kUnisonScatterCents * random.bipolar() / 1200);
    const double left_phase = kPi * random.bipolar(), right_phase = left_phase + kPi / 2 * random.bipolar();
    if (frequency_hz > kUsableShareOfRate * kLowestReducedRateHz) continue;
    const double decay_per_s =
        kAftersoundDecayShare * string.decay.decay_rate(frequency_hz) / string.decay_scale;
    // The bridge that drains a string also drives it, but a quick decay is partly the string's own loss.
    const double peak = coupling / std::sqrt(std::max(decay_per_s, 0.2));
    modes.push_back(
        placed({frequency_hz, decay_per_s, std::polar(peak, left_phase), std::polar(peak, right_phase)},
               string, rate_hz));
  }
  return modes;
}

// Each is a little flat of one of its string's partials, as duplex scales usually are.
std::vector<Resonance> duplex_modes(const SympatheticStrings& strings, double coupling, double rate_hz,
                                    Random& random) {
  std::vector<Resonance> modes;
  for (int key = kPianoKeys - kDuplexStrings; key < kPianoKeys; ++key) {
    const SympatheticString& string = strings[key];
    const double flat_cents = 30 + 20 * random.bipolar();
    const auto left = std::polar(coupling, kPi * random.bipolar()),
               right = std::polar(coupling, kPi * random.bipolar());
    if (string.frequency_hz == 0) continue;
    const double number = std::max(1.0, std::round(kDuplexAroundHz / string.frequency_hz));
    modes.push_back(
        placed({number * string.frequency_hz * std::exp2(-flat_cents / 1200), kDuplexDecayPerS, left, right},
               string, rate_hz));
  }
  return modes;
}

void add_measured_modes(const PedalResonance& measured, const SympatheticStrings& strings, double amount,
                        double rate_hz, SympatheticModel& model) {
  const double low_rate_hz = rate_hz / model.decimation;
  const double resampling_delay_s = (Upsampler::kTapsPerPhase + 1) / 2.0 / low_rate_hz;
  for (const PedalMode& mode : measured.modes) {
    const int key = std::clamp(mode.key - kLowestPianoKey, 0, kPianoKeys - 1);
    const SympatheticString& string = strings[key];
    if (string.frequency_hz == 0) continue;
    const double frequency_hz = mode.frequency_hz * string.retuning_ratio;
    const double decay_per_s = mode.decay_rate / string.decay_scale;
    if (frequency_hz < kUsableShareOfRate * kLowestReducedRateHz) {
      const auto gain = mode.gain * std::polar(amount, kTwoPi * frequency_hz * resampling_delay_s);
      model.keys[key].low.push_back(placed({frequency_hz, decay_per_s, gain, gain}, string, low_rate_hz));
    } else {
      model.keys[key].high.push_back(
          placed({frequency_hz, decay_per_s, amount * mode.gain, amount * mode.gain}, string, rate_hz));
    }
  }
}

}  // namespace

SympatheticModel compile_sympathetic(const SympatheticStrings& strings, const PedalResonance* measured,
                                     const KeyContext& context) {
  SympatheticModel model;
  model.decimation = 2;
  while (context.rate_hz / (2 * model.decimation) >= kLowestReducedRateHz) model.decimation *= 2;
  const double amount = context.voicing.get(Parameter::kResonance);
  if (amount == 0) return model;

  const double low_rate_hz = model.low_rate_hz = context.rate_hz / model.decimation;
  Random random(1);
  if (measured != nullptr) add_measured_modes(*measured, strings, amount, context.rate_hz, model);
  for (int key = 0; key < kPianoKeys && measured == nullptr; ++key) {
    if (strings[key].frequency_hz == 0) continue;
    model.keys[key].low =
        string_modes(strings[key], amount * context.piano.sympathetic_coupling, low_rate_hz, random);
  }
  model.duplex = duplex_modes(strings, amount * context.piano.duplex_coupling, context.rate_hz, random);
  for (int to = 0; to < kBridgeRegions; ++to) {
    for (int from = 0; from < kBridgeRegions; ++from) {
      model.region_gains[to][from] =
          static_cast<float>(measured != nullptr ? measured->region_gains[to][from]
                                                 : std::pow(kGainPerRegionApart, std::abs(to - from)));
    }
  }
  model.pedal_impulse =
      static_cast<float>(kPedalBrushS * low_rate_hz * context.voicing.gain(Parameter::kPedalNoiseDb));
  return model;
}

}  // namespace aliquot
