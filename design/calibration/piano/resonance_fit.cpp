#include "design/calibration/piano/resonance_fit.h"

#include <algorithm>
#include <cmath>

#include "design/base/parallel_for.h"
#include "design/calibration/notes/shared_steps.h"
#include "design/compile/compile_piano.h"
#include "design/compile/keyboard.h"
#include "design/math/numeric_jacobian.h"
#include "engine/core/decibels.h"
#include "engine/piano/piano.h"

namespace aliquot {
namespace {

// Slower than any soundboard's modes, and from the diffuse stage that is.
constexpr double kStringDecayPerS = 8;
constexpr int kFirstLastingStage = 3;

constexpr std::size_t kLeastPedalledKeys = 6, kMostPedalledKeys = 24;
constexpr double kLowestFittedHz = 100;  // Lower notes have no room between their partials.
constexpr std::array<TimeWindow, 2> kWindows{
    {{.start_s = 0.15, .length_s = 0.7}, {.start_s = 0.7, .length_s = 0.8}}};
constexpr double kPlayedS = 1.55;

// Distances from the nearest partial.
constexpr double kHaloFromHz = 10, kHaloToHz = 60, kFloorFromHz = 90;

constexpr int kRounds = 3;
constexpr double kDecayProbeNepers = 0.5;

// Mean power density by window, then octave, then halo or floor. Negative where there is no such place.
constexpr std::size_t kCells = kWindows.size() * kResonanceOctaves * 2;
using Cells = std::array<double, kCells>;
constexpr std::size_t octave_of(std::size_t cell) { return cell / 2 % kResonanceOctaves; }

Cells measure_cells(const Audio& audio, const KeyAnalysis& key) {
  Cells sums{}, counts{};
  for (std::size_t window = 0; window < kWindows.size(); ++window) {
    const auto [start_s, length_s] = kWindows[window];
    if (audio.seconds() < start_s + 0.9 * length_s) continue;
    const PowerDensity density = power_density(audio, start_s, length_s, length_s);
    for (std::size_t bin = density.bin_at(45); bin < density.bin_at(4200); ++bin) {
      const double frequency_hz = static_cast<double>(bin) * density.bin_hz;
      double distance_hz = HUGE_VAL;
      for (const FoundPartial& partial : key.found_partials)
        distance_hz =
            std::min(distance_hz, std::abs(partial.frequency_hz - frequency_hz) - 0.002 * frequency_hz);
      if (distance_hz < kHaloFromHz || (distance_hz > kHaloToHz && distance_hz < kFloorFromHz)) continue;
      const auto octave = std::clamp(std::lround(std::log2(frequency_hz / kLowestResonanceOctaveHz)), 0L,
                                     kResonanceOctaves - 1L);
      const std::size_t cell = (window * kResonanceOctaves + octave) * 2 + (distance_hz > kHaloToHz ? 1 : 0);
      sums[cell] += density.bins[bin];
      ++counts[cell];
    }
  }
  for (std::size_t cell = 0; cell < kCells; ++cell)
    sums[cell] = counts[cell] < 12 ? -1 : sums[cell] / counts[cell];
  return sums;
}

struct Heard {
  const KeyAnalysis* key;
  Cells cells{}, hiss{};
};

Heard hear(const KeyAnalysis& key, const std::vector<NoteSource>& sources) {
  const TakeAnalysis& leading = key.takes[key.leading_take];
  Heard heard{
      .key = &key,
      .cells = measure_cells(prepare_take(sources[leading.source].load(), leading.velocity).audio, key)};
  for (double& cell : heard.cells) cell *= power_of(leading.gain_db);
  return heard;
}

// The strings hide a pedalled take's own hiss, so it is that of the quietest take in each octave.
void add_hiss(std::span<const KeyAnalysis> keys, std::span<Heard> heard) {
  for (std::size_t cell = 0; cell < kCells; ++cell) {
    const double centre_hz = kLowestResonanceOctaveHz * std::exp2(octave_of(cell));
    int band = 0;
    while (map_band_hz(band) < centre_hz) ++band;
    std::vector<double> densities;
    for (const KeyAnalysis& key : keys)
      densities.push_back(key.takes[key.leading_take].hiss[band] /
                          (map_band_hz(band + 1) - map_band_hz(band)));
    std::ranges::sort(densities);
    for (Heard& take : heard)
      take.hiss[cell] =
          densities[densities.size() / 8] * power_of(take.key->takes[take.key->leading_take].gain_db);
  }
}

std::vector<Cells> play(const Preset& preset, std::span<const Heard> heard) {
  const auto piano = std::make_unique<Piano>(compile_piano_model(preset, kCalibrationRateHz));
  piano->set_pedal(Pedal::kSustain, 1);
  std::vector<Cells> played;
  for (const Heard& take : heard) {
    const std::array velocity{take.key->takes[take.key->leading_take].velocity};
    played.push_back(
        measure_cells(play_each_velocity(*piano, take.key->note.key, velocity, kPlayedS)[0], *take.key));
  }
  return played;
}

// One step of Gauss and Newton, from how the engine's cells answer to each change.
void improve(std::span<const Heard> heard, Preset& preset) {
  std::array<Preset, 4> variants{preset, preset, preset, preset};
  variants[1].voicing.set(Parameter::kResonance, 0);
  variants[2].piano.resonance.halo = 0;
  variants[3].piano.resonance.decay_share *= std::exp(kDecayProbeNepers);
  std::array<std::vector<Cells>, 4> played;
  parallel_for(variants.size(), [&](std::size_t i) { played[i] = play(variants[i], heard); });

  // The changes are each octave's in dB, the halo's in dB and the decay's in probes.
  constexpr std::size_t kHalo = kResonanceOctaves, kDecay = kHalo + 1;
  const auto errors_of = [&](std::span<const double> changes, std::span<double> errors) {
    for (std::size_t row = 0; row < heard.size() * kCells; ++row) {
      const std::size_t take = row / kCells, cell = row % kCells;
      errors[row] = 0;
      if (heard[take].cells[cell] < 0) continue;
      const double whole = played[0][take][cell], dry = played[1][take][cell], steady = played[2][take][cell];
      const double free =
          std::max(steady - dry, 0.0) + std::max(whole - steady, 0.0) * power_of(changes[kHalo]);
      const double faster =
          std::clamp((played[3][take][cell] - dry) / std::max(whole - dry, 1e-30), 0.1, 3.0);
      const double power = heard[take].hiss[cell] + dry +
                           free * power_of(changes[octave_of(cell)]) * std::pow(faster, changes[kDecay]);
      const double error_db = power_db(power / heard[take].cells[cell]);
      errors[row] = error_db / std::sqrt(1 + std::abs(error_db) / 4);  // Outliers count for less.
    }
    for (std::size_t i = 0; i < changes.size(); ++i)
      errors[heard.size() * kCells + i] = (i == kDecay ? 2 : 0.4) * changes[i];
  };
  std::vector<double> changes(kDecay + 1);
  minimize_squares(changes, heard.size() * kCells + changes.size(), with_numeric_jacobian(errors_of, 0.01));
  ResonanceDescription& resonance = preset.piano.resonance;
  for (std::size_t octave = 0; octave < kHalo; ++octave)
    resonance.colour_db[octave] = std::clamp(resonance.colour_db[octave] + changes[octave], -60.0, 12.0);
  resonance.halo = std::clamp(resonance.halo * amplitude_of(changes[kHalo]), 0.5, 40.0);
  resonance.decay_share =
      std::clamp(resonance.decay_share * std::exp(kDecayProbeNepers * changes[kDecay]), 0.25, 2.0);
}

}  // namespace

void remove_pedal_sound(std::span<const KeyAnalysis> keys, const PianoDescription& base,
                        std::span<PianoNote> notes) {
  constexpr int kWidestReachKeys = 9;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (!keys[i].is_pedalled) continue;
    PianoNote& note = notes[i];
    PianoNote donor = note_for_key(base, note.key);
    int reach = kWidestReachKeys;
    for (std::size_t j = 0; j < keys.size(); ++j) {
      if (keys[j].is_pedalled || std::abs(notes[j].key - note.key) >= reach) continue;
      reach = std::abs(notes[j].key - note.key);
      donor = notes[j];
    }
    std::erase_if(note.knock, [](const Mode& mode) { return mode.decay_per_s < kStringDecayPerS; });
    note.phantoms.clear();
    const auto gain = static_cast<float>(power_of(donor.level_db - note.level_db));
    for (int stage = kFirstLastingStage; stage < kDiffuseStages; ++stage) {
      for (int band = 0; band < kDiffuseBands; ++band)
        note.diffuse[stage][band] = std::min(note.diffuse[stage][band], gain * donor.diffuse[stage][band]);
    }
  }
}

bool fit_resonance(std::span<const KeyAnalysis> keys, const std::vector<NoteSource>& sources,
                   Preset& preset) {
  std::vector<const KeyAnalysis*> pedalled;
  for (const KeyAnalysis& key : keys) {
    if (key.is_pedalled && key.note.frequency_hz > kLowestFittedHz) pedalled.push_back(&key);
  }
  if (pedalled.size() < kLeastPedalledKeys) return false;
  std::vector<Heard> heard(std::min(pedalled.size(), kMostPedalledKeys));
  parallel_for(heard.size(), [&](std::size_t i) {
    heard[i] = hear(*pedalled[i * pedalled.size() / heard.size()], sources);
  });
  add_hiss(keys, heard);

  Preset played = preset;
  played.tuning = {.name = "recorded", .scale = {}, .keymap = {}};
  played.voicing.set(Parameter::kPedalNoiseDb, kOffDb);
  for (int round = 0; round < kRounds; ++round) improve(heard, played);
  preset.piano.resonance = played.piano.resonance;
  return true;
}

}  // namespace aliquot
