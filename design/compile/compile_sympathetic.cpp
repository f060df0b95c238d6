#include "design/compile/compile_sympathetic.h"

#include <algorithm>
#include <cmath>

#include "design/compile/compile_note.h"
#include "design/instrument/body.h"
#include "engine/core/decibels.h"
#include "engine/dsp/random.h"
#include "engine/dsp/reduced_rate_mix.h"

namespace aliquot {
namespace {

constexpr double kBassBelowHz = 125;  // These strings get a second vector of partials.
constexpr double kUnisonScatterCents = 0.7;
constexpr double kGainPerRegionApart = 0.8;
constexpr int kMostUnisonStrings = 3;

// From here the modes fade out towards the top of the reduced rate, so that their spectrum has no edge.
constexpr double kFadeFromShareOfTop = 0.6;

// What a string without a damper adds to a note is in that note's recorded knock already.
constexpr double kUndampedGain = 0.3;

constexpr int kDuplexStrings = 2 * kLanes;
constexpr double kDuplexAroundHz = 4500;
constexpr double kDuplexDecayPerS = 6;

struct StringMode {
  double number = 1;
  double partials = 1;  // How many partials it stands for.
};

// A long string has more partials than modes. The lowest get one each, and ever fewer of the rest, up to the
// top. A short string's spare modes go to the other strings of its unison.
std::vector<StringMode> choose_modes(const SympatheticString& string, double top_hz, Random& random) {
  const int count = (string.frequency_hz < kBassBelowHz ? 2 : 1) * kLanes;
  const int partials =
      static_cast<int>(stiff_partial_number(string.frequency_hz, string.inharmonicity, top_hz));
  std::vector<StringMode> modes;
  if (partials <= count) {
    for (int i = 0; i < std::min(count, kMostUnisonStrings * partials); ++i) {
      const int number = i % partials + 1,
                strings = std::min(kMostUnisonStrings, (count - number) / partials + 1);
      modes.push_back({.number = 1.0 * number, .partials = 1.0 / strings});
    }
    return modes;
  }
  const auto edge = [&](int i) { return i + std::lround((partials - count) * std::pow(1.0 * i / count, 3)); };
  for (int i = 0; i < count; ++i) {
    const auto skipped = static_cast<double>(edge(i + 1) - edge(i));
    modes.push_back(
        {.number = static_cast<double>(edge(i)) + 1 + std::floor(skipped * 0.499 * (1 + random.bipolar())),
         .partials = skipped});
  }
  return modes;
}

double fade(double frequency_hz, double top_hz) {
  const double share = (frequency_hz / top_hz - kFadeFromShareOfTop) / (1 - kFadeFromShareOfTop);
  return std::cos(kPi / 2 * std::clamp(share, 0.0, 0.98));
}

Resonance placed(const BodyMode& mode, const SympatheticString& string, const KeyContext& context,
                 double rate_hz) {
  const auto [left, right] = pan_gains(string.pan);
  Resonance resonance =
      to_resonance({mode.frequency_hz, mode.decay_rate, mode.left * left, mode.right * right}, rate_hz);
  const StringDamper damper =
      string_damper(context.piano.dampers, string.damper_decay_per_s, string.frequency_hz);
  const double squared = std::pow(mode.frequency_hz / damper.corner_hz, 2);
  resonance.damper_decay =
      (damper.decay_per_s + damper.treble_decay_per_s * squared / (1 + squared)) / rate_hz;
  return resonance;
}

std::vector<Resonance> string_modes(const SympatheticString& string, double coupling,
                                    const KeyContext& context, double rate_hz, Random& random) {
  const ResonanceDescription& resonance = context.piano.resonance;
  const double top_hz = highest_reduced_rate_hz(context.rate_hz);
  std::vector<Resonance> modes;
  for (const StringMode& mode : choose_modes(string, top_hz, random)) {
    const double frequency_hz =
        stiff_partial_hz(string.frequency_hz, string.inharmonicity, mode.number) *
        std::exp2(kUnisonScatterCents / std::min(mode.partials, 1.0) * random.bipolar() / 1200);
    const double left_phase = kPi * random.bipolar(), right_phase = left_phase + kPi / 2 * random.bipolar();
    const double decay_per_s =
        resonance.decay_share * string.decay.decay_rate(frequency_hz) / string.decay_scale;
    // The bridge that drains a string also drives it, but a quick decay is partly the string's own loss.
    const double peak = coupling * amplitude_of(resonance.colour_db_at(frequency_hz)) *
                        fade(frequency_hz, top_hz) * std::sqrt(mode.partials / std::max(decay_per_s, 0.2));
    modes.push_back(
        placed({frequency_hz, decay_per_s, std::polar(peak, left_phase), std::polar(peak, right_phase)},
               string, context, rate_hz));
  }
  return modes;
}

// Each is a little flat of one of its string's partials, as duplex scales usually are.
std::vector<Resonance> duplex_modes(const SympatheticStrings& strings, double coupling,
                                    const KeyContext& context, Random& random) {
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
               string, context, context.rate_hz));
  }
  return modes;
}

void add_measured_modes(const PedalResonance& measured, const SympatheticStrings& strings, double amount,
                        const KeyContext& context, SympatheticModel& model) {
  const double resampling_delay_s = (Upsampler::kTapsPerPhase + 1) / 2.0 / model.low_rate_hz;
  for (const PedalMode& mode : measured.modes) {
    const int key = std::clamp(mode.key - kLowestPianoKey, 0, kPianoKeys - 1);
    const SympatheticString& string = strings[key];
    if (string.frequency_hz == 0) continue;
    const double frequency_hz = mode.frequency_hz * string.retuning_ratio;
    const double decay_per_s = mode.decay_rate / string.decay_scale;
    if (frequency_hz < highest_reduced_rate_hz(context.rate_hz)) {
      const auto gain = mode.gain * std::polar(amount, kTwoPi * frequency_hz * resampling_delay_s);
      model.keys[key].low.push_back(
          placed({frequency_hz, decay_per_s, gain, gain}, string, context, model.low_rate_hz));
    } else {
      model.keys[key].high.push_back(
          placed({frequency_hz, decay_per_s, amount * mode.gain, amount * mode.gain}, string, context,
                 context.rate_hz));
    }
  }
}

// How many times a knock's energy the modes give back, in the octave where that is most.
double greatest_energy_gain(const PedalResonance& measured) {
  std::array<double, 16> gains{};
  for (const PedalMode& mode : measured.modes) {
    const int octave = std::clamp(std::ilogb(mode.frequency_hz), 0, 15);
    gains[octave] += std::norm(mode.gain) * mode.decay_rate / std::ldexp(2, octave);
  }
  return std::ranges::max(gains);
}

// Knocks meet the gains as a knock measured them, unless the strings would give back far more than they
// were given, which shows that the two recorded blows differed. A steady tone cannot meet them: a real

// string that has taken up the bridge's motion pushes back, and the bank has no such feedback. So the steady
// drive is lowered until no mode would give back more than this.
void drive_as_measured(const PedalResonance& measured, SympatheticModel& model) {
  constexpr double kMostSteadyGain = 3, kMostEnergyGain = 10;
  double strongest = kMostSteadyGain;
  for (const PedalMode& mode : measured.modes) strongest = std::max(strongest, std::abs(mode.gain));
  model.knock_gain = static_cast<float>(
      std::sqrt(kMostEnergyGain / std::max(greatest_energy_gain(measured), kMostEnergyGain)));
  model.string_gain = static_cast<float>(kMostSteadyGain / strongest);
  model.halo = std::min(model.halo, 1 / model.string_gain - 1);
}

}  // namespace

SympatheticModel compile_sympathetic(const SympatheticStrings& strings, const PedalResonance* measured,
                                     const KeyContext& context) {
  const PianoDescription& piano = context.piano;
  SympatheticModel model;
  model.decimation = reduced_rate_decimation(context.rate_hz);
  model.low_rate_hz = context.rate_hz / model.decimation;
  const double amount = context.voicing.get(Parameter::kResonance);
  if (amount == 0) return model;

  Random random(1);
  if (measured != nullptr) add_measured_modes(*measured, strings, amount, context, model);
  for (int key = 0; key < kPianoKeys && measured == nullptr; ++key) {
    if (strings[key].frequency_hz == 0) continue;
    const double gain = key + kLowestPianoKey < piano.dampers.first_undamped_key ? 1 : kUndampedGain;
    model.keys[key].low = string_modes(strings[key], amount * gain * piano.sympathetic_coupling, context,
                                       model.low_rate_hz, random);
  }
  model.duplex = duplex_modes(strings, amount * piano.duplex_coupling, context, random);
  for (int to = 0; to < kBridgeRegions; ++to) {
    for (int from = 0; from < kBridgeRegions; ++from) {
      model.region_gains[to][from] =
          static_cast<float>(measured != nullptr ? measured->region_gains[to][from]
                                                 : std::pow(kGainPerRegionApart, std::abs(to - from)));
    }
  }
  model.knock_gain = static_cast<float>(piano.knock_coupling);
  model.halo = static_cast<float>(piano.resonance.halo);
  model.halo_s = static_cast<float>(piano.resonance.halo_s);
  if (measured != nullptr) drive_as_measured(*measured, model);
  return model;
}

}  // namespace aliquot
