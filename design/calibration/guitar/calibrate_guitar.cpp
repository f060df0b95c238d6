#include "design/calibration/guitar/calibrate_guitar.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "design/base/input_error.h"
#include "design/base/parallel_for.h"
#include "design/calibration/guitar/body_fit.h"
#include "design/calibration/guitar/polarisation_fit.h"
#include "design/calibration/notes/judge_notes.h"
#include "design/calibration/notes/levels.h"
#include "design/calibration/notes/refine_note.h"
#include "design/calibration/notes/shared_steps.h"
#include "design/compile/compile_guitar.h"
#include "design/compile/neck.h"
#include "design/compile/pluck.h"
#include "design/math/statistics.h"
#include "engine/guitar/guitar.h"

namespace aliquot {
namespace {

constexpr int kLowestRecordedKey = 23;

int string_of(const NoteSource& source, const std::array<int, kGuitarStrings>& open_keys) {
  if (source.string >= 1 && source.string <= kGuitarStrings) return kGuitarStrings - source.string;
  if (source.fret < 0) return nearest_string(source.key);
  const auto distance = [&](int open_key) { return std::abs(source.key - source.fret - open_key); };
  return static_cast<int>(std::ranges::min_element(open_keys, {}, distance) - open_keys.begin());
}

struct Recorded {
  std::vector<KeyAnalysis> keys;
  std::vector<int> strings;  ///< For each of the keys.
};

// Takes of one key on different strings are different notes, so each round takes one string of every key.
Recorded analyse_strings(const std::vector<NoteSource>& sources, const Preset& base,
                         CalibrationProgress& progress, std::vector<std::string>& notices) {
  std::map<int, std::map<int, std::vector<std::size_t>>> waiting;
  for (std::size_t index = 0; index < sources.size(); ++index)
    waiting[sources[index].key][string_of(sources[index], open_string_keys(base.voicing))].push_back(index);
  const Neck usual(base.guitar, base.bridge.value_or(Bridge{}));
  Recorded recorded;
  do {
    std::vector<NoteSource> round;
    std::vector<std::size_t> indices;
    std::map<int, int> strings;
    for (auto& [key, by_string] : waiting) {
      const auto taken = by_string.extract(by_string.begin());
      strings[key] = taken.key();
      for (const std::size_t index : taken.mapped()) round.push_back(sources[indices.emplace_back(index)]);
    }
    std::erase_if(waiting, [](const auto& entry) { return entry.second.empty(); });
    const auto usual_note = [&](int key) -> std::optional<NoteDescription> {
      if (key < kLowestRecordedKey || key > kHighestGuitarKey) return std::nullopt;
      return usual.note_at(strings.at(key), key);
    };
    const double share = kAnalysisShare * static_cast<double>(round.size()) /
                         static_cast<double>(std::max<std::size_t>(sources.size(), 1));
    try {
      for (KeyAnalysis& key : analyse_keys(round, usual_note, progress, share, notices)) {
        for (TakeAnalysis& take : key.takes) take.source = indices[take.source];
        const auto place = std::ranges::upper_bound(recorded.keys, key.note.key, {},
                                                    [](const KeyAnalysis& any) { return any.note.key; });
        recorded.strings.insert(recorded.strings.begin() + (place - recorded.keys.begin()),
                                strings.at(key.note.key));
        recorded.keys.insert(place, std::move(key));
      }
    } catch (const InputError&) {
      if (waiting.empty() && recorded.keys.empty()) throw;
    }
  } while (!waiting.empty());
  return recorded;
}

/// Plays one note on the real engine, beside the open strings of `preset`.
std::vector<Audio> play_alone(const Preset& preset, const GuitarNote& note,
                              std::span<const double> velocities, double seconds) {
  GuitarModel model = compile_guitar_model(preset, kCalibrationRateHz, &note);
  model.style.variation = 0;
  model.style.string_by_channel[0] = note.string;
  const auto guitar = std::make_unique<Guitar>(std::move(model));

  return play_each_velocity(*guitar, note.key, velocities, seconds);
}

GuitarNote refine_guitar_note(KeyAnalysis& key, int string, const Preset& preset, const BoardResponse& body) {
  NoteRenderer player;
  player.render = [&](const NoteDescription& note, std::span<const double> velocities, double seconds) {
    return play_alone(preset, {note, string}, velocities, seconds);
  };
  player.exciter_db = [](double velocity, std::span<const double> frequencies_hz) {
    std::vector<double> levels_db;
    for (const double frequency_hz : frequencies_hz) levels_db.push_back(pluck_db(velocity, 0, frequency_hz));
    return levels_db;
  };
  player.strength_db = pluck_strength_db;
  return {refine_note(key, player, body), string};
}

void put_on_guitar(NoteDescription& note, const GuitarNote& usual) {
  note.pan = usual.pan;
  note.decay = without_dip(note.decay);
  for (Partial& partial : note.partials)
    partial.stray_cents = 0;  // A guitar's partials stray through its bridge.
}

/// `preset` has a note for each of `keys`, in their order.
Verdict judge_guitar(const std::vector<KeyAnalysis>& keys, const std::vector<NoteSource>& sources,
                     const Preset& preset, const Preset& base, const BoardResponse& body,
                     CalibrationProgress& progress) {
  const std::vector<GuitarNote>& notes = preset.guitar.notes;
  const Bridge bridge = preset.bridge.value_or(Bridge{});
  const Neck base_neck(base.guitar, base.bridge.value_or(Bridge{}));
  const auto usual_note = [&](std::size_t i) { return base_neck.note_at(notes[i].string, notes[i].key); };
  UnheardNotes unheard;
  unheard.usual_note = usual_note;
  unheard.compass = {.lowest_key = kStandardTuning[0], .highest_key = kStandardTuning.back() + 15};
  unheard.of_base = [&](std::size_t i, double velocity, double seconds) {
    return play_alone(base, usual_note(i), std::array{velocity}, seconds).front();
  };
  unheard.from_other_keys = [&](std::size_t i, double velocity, double seconds) {
    Preset others = preset;
    others.guitar.notes.erase(others.guitar.notes.begin() + static_cast<std::ptrdiff_t>(i));
    const GuitarNote note = Neck(others.guitar, bridge).note_at(notes[i].string, notes[i].key);
    return play_alone(others, note, std::array{velocity}, seconds).front();
  };
  unheard.from_other_takes = [&](std::size_t i, KeyAnalysis& rest, double velocity, double seconds) {
    put_on_guitar(rest.note, usual_note(i));
    rest.note = split_polarisations(preset.guitar, bridge, {rest.note, notes[i].string});
    return play_alone(preset, refine_guitar_note(rest, notes[i].string, preset, body), std::array{velocity},
                      seconds)
        .front();
  };
  return judge_notes(keys, sources, unheard, progress);
}

/// The preset with no voicing but the notes of its open strings, as recorded.
Preset unvoiced(Preset preset) {
  forget_voicing(preset.voicing, [](Parameter id) {
    return id >= Parameter::kStringTuning && id <= Parameter::kString1Semitones;
  });
  preset.tuning = {"recorded", "", ""};
  return preset;
}

}  // namespace

Calibration calibrate_guitar(const std::vector<NoteSource>& sources, const Preset& base,
                             const CalibrationOptions& options) {
  const Preset plain_base = unvoiced(base);
  Calibration result{plain_base, {}, {}};
  Preset& preset = result.preset;
  CalibrationProgress progress(options);
  Recorded recorded = analyse_strings(sources, base, progress, result.notices);
  std::vector<KeyAnalysis>& keys = recorded.keys;

  const Neck usual(base.guitar, base.bridge.value_or(Bridge{}));
  const auto base_loudness = [&](int key, std::span<const double> velocities) {
    return loudnesses_db(
        play_alone(plain_base, usual.note_at(nearest_string(key), key), velocities, kLoudnessS));
  };
  level_takes(keys, base_loudness, options.balance_db, result.notices);

  progress.advance(0.01, "fitting the bridge and the body");
  std::vector<GuitarNote>& notes = preset.guitar.notes;
  notes.clear();
  for (std::size_t i = 0; i < keys.size(); ++i) {
    put_on_guitar(keys[i].note, usual.note_at(recorded.strings[i], keys[i].note.key));
    notes.push_back({keys[i].note, recorded.strings[i]});
  }
  preset.second_body.reset();
  preset.commuted.reset();
  if (keys.size() >= kLeastKeysForBody) {
    const FittedBody fitted = fit_guitar_body(keys);
    preset.body = fitted.body;
    result.body_target = fitted.target;
  }
  if (preset.bridge) preset.bridge = fit_bridge_strengths(preset.guitar, *preset.bridge, notes);
  parallel_for(keys.size(), [&](std::size_t i) {
    keys[i].note = notes[i] = split_polarisations(preset.guitar, preset.bridge.value_or(Bridge{}), notes[i]);
  });

  const BoardResponse body(compile_body(preset.body, nullptr, {}, kCalibrationRateHz), kCalibrationRateHz);
  std::vector<GuitarNote> refined(keys.size());
  refine_each_key(keys, progress, [&](std::size_t i) {
    refined[i] = refine_guitar_note(keys[i], recorded.strings[i], preset, body);
  });
  notes = std::move(refined);

  // Takes of a narrow dynamic range, or at the wrong velocities, would otherwise leave it too soft or loud.
  std::vector<double> shortfalls_db(notes.size());
  parallel_for(notes.size(), [&](std::size_t i) {
    const std::array velocity{kReferenceVelocity};
    shortfalls_db[i] = base_loudness(notes[i].key, velocity).front() -
                       loudness_db(play_alone(preset, notes[i], velocity, kLoudnessS).front());
  });
  const double shortfall_db = median(shortfalls_db);
  for (std::size_t i = 0; i < notes.size(); ++i) {
    notes[i].level_db += shortfall_db;
    for (TakeAnalysis& take : keys[i].takes) take.gain_db += shortfall_db;
  }
  for (const KeyAnalysis& key : keys) result.keys.push_back(key.summary());
  result.verdict = judge_guitar(keys, sources, preset, plain_base, body, progress);
  preset.tuning = base.tuning;
  progress.advance(1, "done");
  return result;
}

}  // namespace aliquot
