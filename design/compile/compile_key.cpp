#include "design/compile/compile_key.h"

#include <algorithm>
#include <cmath>

#include "design/compile/comb.h"
#include "design/compile/compile_note.h"
#include "design/compile/partial_taps.h"
#include "design/compile/voice_note.h"
#include "engine/core/decibels.h"
#include "engine/piano/knock_parts.h"

#include "engine/piano/hardness.h"

namespace aliquot {
namespace {

// The hardest voicing sounds like the neutral one struck this many times faster.
constexpr double kCombFloorPower = 0.02;

constexpr double kPlainSpectrumTotalDb = -20;
constexpr double kPlainSpectrumTopHz = 10000;
constexpr double kBoardRadiatesAboveHz = 110;
constexpr std::size_t kDetunedPartials = 24;
constexpr double kKnockBandwidthHz = 700;

Comb strike_comb(const PianoNote& note) {
  return {.position = note.strike_position, .floor_power = kCombFloorPower};
}

// The textbook string: the hammer's spectrum, combed by the strike point.
std::vector<Partial> partials_of_force(const PianoNote& note, std::span<const float> force, double rate_hz) {
  std::vector<double> omegas;
  for (int number = 1;; ++number) {
    const double frequency_hz = stiff_partial_hz(note.frequency_hz, note.inharmonicity, number);
    if (number > 2 && frequency_hz > kPlainSpectrumTopHz) break;
    omegas.push_back(kTwoPi * std::min(frequency_hz / rate_hz, 0.5));
  }
  const std::vector<std::complex<double>> spectrum = spectrum_at(force, omegas);
  std::vector<Partial> partials;

  for (std::size_t k = 0; k < omegas.size(); ++k) {
    const double squared = std::pow(omegas[k] * rate_hz / kTwoPi / kBoardRadiatesAboveHz, 2);
    const double level_db =
        amplitude_db(std::abs(spectrum[k]) * squared / (1 + squared)) + strike_comb(note).level_db(k);
    // Schroeder's phases spread the period's energy, as a soundboard's echoes do.
    partials.push_back({.level_db = level_db, .phase_rad = -0.1 * static_cast<double>(k * k)});
  }
  set_total_db(partials, kPlainSpectrumTotalDb);
  return partials;
}

// Two more strings, one sharp and one flat, share the power with the unison as it was.
void detune_unison(PianoNote& note, double cents) {
  const double share = std::min(cents / 2, 1.0) * 0.55;
  const std::vector<double> levels_db = early_levels_db(note);
  for (std::size_t k = 0; k < std::min(kDetunedPartials, note.partials.size()); ++k) {
    const double frequency_hz =
        stiff_partial_hz(note.frequency_hz, note.inharmonicity, static_cast<double>(k + 1));
    const double gain = share * amplitude_of(std::min(levels_db[k] - note.partials[k].level_db, 12.0));
    for (const double side : {-0.85, 1.0}) {
      note.beats.push_back({static_cast<int>(k + 1), frequency_hz * (std::exp2(side * cents / 1200) - 1),
                            note.decay.decay_rate(frequency_hz), gain, 0.35 * side * gain});
    }
    note.partials[k].level_db -= 0.75 * amplitude_db(1 + 2 * share);
  }
}

TouchCurve stretched(TouchCurve curve, double dynamic_range) {
  const TouchGainsDb pivot_db = touch_at(curve, kReferenceVelocity);
  for (TouchPoint& point : curve) {
    for (int band = 0; band < kTouchBands; ++band) {
      point.gains_db[band] =
          std::lerp(pivot_db[band], point.gains_db[band], static_cast<float>(dynamic_range));
    }
  }
  return curve;
}

DamperModel damper_for(int key, const KeyContext& context) {
  const DamperDescription& dampers = context.piano.dampers;
  const double speed = context.voicing.get(Parameter::kDamperSpeed, key);
  const double place = std::min(
      1.0, 1.0 * (key - kLowestPianoKey) / std::max(1, dampers.first_undamped_key - kLowestPianoKey));
  const double t60_s = dampers.bass_t60_s * std::pow(dampers.treble_t60_s / dampers.bass_t60_s, place);
  return {key < dampers.first_undamped_key, speed * kDecayRateTimesT60 / t60_s,
          dampers.fall_s * (1.5 - place) / speed};
}

double noise_energy(const PianoNote& note) {
  double energy = 0;
  for (int stage = 0; stage < KnockParts::kFirstStringStage; ++stage) {
    for (const float power : note.diffuse[stage])
      energy += power * kDiffuseT60s[stage] / (2 * kDecayRateTimesT60);
  }
  return energy;
}

// Of a knock's lasting lines, those beside a partial, or among the strings that have dampers, are the key's
// own.
void put_own_lines_under_damper(const PianoNote& note, const KeyContext& context, KeyModel& model) {
  constexpr double kLineDecayPerS = 7, kBesidePartial = 0.02;
  const double undamped_hz = equal_tempered_hz(context.piano.dampers.first_undamped_key);
  for (Resonance& mode : model.knock.modes) {
    const double frequency_hz = mode.omega * context.rate_hz / kTwoPi,
                 number = stiff_partial_number(note.frequency_hz, note.inharmonicity, frequency_hz);
    const bool is_own = number > 0.85 && (frequency_hz < undamped_hz ||
                                          std::abs(number - std::round(number)) < kBesidePartial * number);
    if (is_own && mode.decay * context.rate_hz < kLineDecayPerS)
      mode.damper_decay = model.damper.decay_per_s / context.rate_hz;
  }
}

void add_knock(const PianoNote& note, int key, const KeyContext& context, KeyModel& model) {
  const Voicing& voicing = context.voicing;
  const double gain_db = amplitude_db(voicing.gain(Parameter::kKnockDb, key));
  model.knock = compile_voiced_knock(note, voicing, key, 0, context.rate_hz);
  model.jolt = static_cast<float>(
      std::sqrt(noise_energy(note) * power_of(note.level_db + gain_db) / (2 * kKnockBandwidthHz)));
  put_own_lines_under_damper(note, context, model);
  model.clatter = note.clatter;
  model.knock.touch = stretched(note.knock_touch, voicing.get(Parameter::kDynamicRange));
  const auto hardness = static_cast<float>(voicing.get(Parameter::kHammerHardness, key));
  for (TouchPoint& point : model.knock.touch) {
    for (int band = 0; band < kTouchBands; ++band)
      point.gains_db[band] += hardness * kKnockTiltDbPerOctave * static_cast<float>(band);
  }
  const ActionNoises& noises = context.piano.noises;
  model.release_noise = scaled(noises.key_release, std::pow(voicing.gain(Parameter::kKeyNoiseDb, key), 2));
  model.damper_noise = scaled(noises.damper_fall, std::pow(voicing.gain(Parameter::kDamperNoiseDb, key), 2));
}

}  // namespace

std::vector<float> hammer_impulses(const HammerModel& model, double speed_m_s, double rate_hz) {
  Hammer hammer(model, rate_hz);
  hammer.strike(speed_m_s, 1);
  std::vector<float> impulses;
  while (hammer.in_contact()) {
    impulses.resize(impulses.size() + kTickFrames);
    hammer.process(&impulses[impulses.size() - kTickFrames], kTickFrames);
  }
  return impulses;
}

std::vector<Partial> plain_partials(const PianoNote& note, const PianoDescription& piano, double rate_hz) {
  return partials_of_force(
      note, hammer_impulses(note.hammer, hammer_speed_m_s(piano.hammer_speeds, kReferenceVelocity), rate_hz),
      rate_hz);
}

StringDamper string_damper(const DamperDescription& dampers, double decay_per_s, double first_hz) {
  return {.decay_per_s = decay_per_s,
          .treble_decay_per_s = dampers.high_excess * decay_per_s,
          .corner_hz = std::max(4 * first_hz, dampers.high_above_hz)};
}

KeyModel compile_key(PianoNote note, int key, double frequency_hz, const KeyContext& context) {
  const auto voiced = [&](Parameter parameter) { return context.voicing.get(parameter, key); };
  // The levels were measured with the neutral hammer, so any other changes them as it would on a piano.
  const std::vector<float> force = hammer_impulses(
      note.hammer, hammer_speed_m_s(context.piano.hammer_speeds, kReferenceVelocity), context.rate_hz);
  if (note.partials.empty()) note.partials = partials_of_force(note, force, context.rate_hz);
  voice_note(context.voicing, key, note);
  if (const double ratio = voiced(Parameter::kStrikePoint); ratio != 1)
    move_comb(note.partials, strike_comb(note), note.strike_position * ratio);
  if (voiced(Parameter::kUnisonDetuneCents) > 0) detune_unison(note, voiced(Parameter::kUnisonDetuneCents));

  KeyModel model;
  model.mapped = true;
  model.hammer = note.hammer;
  model.hammer.felt_force_n *= felt_scale_of_hardness(note.hammer, voiced(Parameter::kHammerHardness));
  model.damper = damper_for(key, context);
  const SoftPedalDescription& soft = context.piano.soft_pedal;
  model.soft_pedal = {.felt_octaves = static_cast<float>(soft.felt_octaves),
                      .string_loss = static_cast<float>(1 - amplitude_of(soft.string_db)),
                      .beat_loss = static_cast<float>(1 - amplitude_of(soft.beats_db))};
  model.restrike_loss_nepers = static_cast<float>(context.piano.dampers.restrike_loss_db / kDbPerNeper);
  model.touch = stretched(note.touch, voiced(Parameter::kDynamicRange));
  const NoteSetting setting{
      .rate_hz = context.rate_hz,
      .frequency_hz = frequency_hz,
      .inharmonicity = note.inharmonicity * voiced(Parameter::kStiffness),
      .decay_scale = voiced(Parameter::kDecay),
      .damper = string_damper(context.piano.dampers, model.damper.decay_per_s, frequency_hz),
      .phantom_gain = context.voicing.gain(Parameter::kPhantomDb, key),
      .keeps_strays = context.is_tuned_as_recorded,
      .reference_force = force};
  CompiledString string = compile_string(note, setting, context.board);
  model.partials = compile_free_partials(string);
  model.partial_taps = std::move(string.partial_taps);
  model.side_taps = std::move(string.side_taps);
  model.attack_taps = std::move(string.attack_taps);
  model.string = std::move(string.waveguide);
  model.left_gain = string.left_gain;
  model.right_gain = string.right_gain;
  model.beats = std::move(string.beats);
  model.phantoms = std::move(string.phantoms);
  add_knock(note, key, context, model);
  return model;
}

void compile_velocities(const KeyContext& context, PianoModel& model) {
  const double reference_m_s = hammer_speed_m_s(context.piano.hammer_speeds, kReferenceVelocity);
  model.knock_noise_rise_s = context.piano.knock_noise_rise_s;
  model.reference_speed_m_s = static_cast<float>(reference_m_s);
  for (int velocity = 0; velocity <= kMidiKeys; ++velocity) {
    const double strength = std::pow(hammer_speed_m_s(context.piano.hammer_speeds, velocity) / reference_m_s,
                                     context.voicing.get(Parameter::kDynamicRange));
    model.hammer_speeds_m_s[velocity] = static_cast<float>(reference_m_s * strength);
    model.knock_gains[velocity] = static_cast<float>(strength);
  }
}

}  // namespace aliquot
