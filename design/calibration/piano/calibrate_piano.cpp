#include "design/calibration/piano/calibrate_piano.h"

#include <algorithm>
#include <cmath>

#include "design/calibration/notes/judge_notes.h"
#include "design/calibration/notes/levels.h"
#include "design/calibration/notes/refine_note.h"
#include "design/calibration/notes/shared_steps.h"
#include "design/calibration/piano/board_fit.h"
#include "design/calibration/piano/borrowed_notes.h"
#include "design/calibration/piano/hammer_fit.h"
#include "design/calibration/piano/match_attack.h"
#include "design/calibration/piano/noise_fit.h"
#include "design/calibration/piano/resonance_fit.h"
#include "design/compile/keyboard.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr int kMiddleC = 60;

// The attack modes give the start of the knock, so its noise comes in behind them.
constexpr double kKnockNoiseRiseS = 0.02;

// Over less of the compass, a board cannot be told from the keys' own colours.
constexpr int kLeastSpanForBoard = 48;

bool shows_the_board(const std::vector<KeyAnalysis>& keys) {
  return keys.size() >= kLeastKeysForBody &&
         keys.back().note.key - keys.front().note.key >= kLeastSpanForBoard;
}

FittedBody board_of(const std::vector<KeyAnalysis>& keys, const std::vector<HammerModel>& hammers,
                    const std::vector<HammerSpeed>& speeds) {
  std::vector<std::vector<double>> force_db;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    std::vector<double> frequencies_hz;
    for (const FoundPartial& partial : keys[i].found_partials) frequencies_hz.push_back(partial.frequency_hz);
    const double speed_m_s = hammer_speed_m_s(speeds, keys[i].takes[keys[i].leading_take].velocity);
    force_db.push_back(hammer_spectrum_db(hammers[i], speed_m_s, frequencies_hz));
  }
  return fit_board(keys, force_db);
}

// The arguments must outlive the player.
NoteRenderer player_for(const HammerModel& hammer, const PianoNote& usual,
                        const std::vector<HammerSpeed>& speeds, const LoneKey& lone_key) {
  const double reference_m_s = hammer_speed_m_s(speeds, kReferenceVelocity);
  NoteRenderer player;
  player.render = [&](const NoteDescription& note, std::span<const double> velocities, double seconds) {
    return lone_key.render({note, hammer, usual.strike_position}, velocities, seconds);
  };
  player.exciter_db = [&, reference_m_s](double velocity, std::span<const double> frequencies_hz) {
    std::vector<double> levels_db =
        hammer_spectrum_db(hammer, hammer_speed_m_s(speeds, velocity), frequencies_hz);
    const std::vector<double> reference_db = hammer_spectrum_db(hammer, reference_m_s, frequencies_hz);
    for (std::size_t i = 0; i < levels_db.size(); ++i) levels_db[i] -= reference_db[i];
    return levels_db;
  };
  player.strength_db = [&, reference_m_s](double velocity) {
    return amplitude_db(hammer_speed_m_s(speeds, velocity) / reference_m_s);
  };
  return player;
}

void take_image_from(const PianoNote& usual, PianoNote& note) {
  note.pan = usual.pan;
  if (usual.partials.empty()) return;
  const auto side_at = [&](double number) {
    return usual
        .partials[static_cast<std::size_t>(std::max(std::lround(number), 1L) - 1) % usual.partials.size()]
        .side;
  };
  for (std::size_t k = 0; k < note.partials.size(); ++k)
    note.partials[k].side = side_at(static_cast<double>(k + 1));
  for (Mode& mode : note.attack) {
    const auto place =
        place_of(side_at(stiff_partial_number(note.frequency_hz, note.inharmonicity, mode.frequency_hz)));
    mode.left *= std::numbers::sqrt2 * place[0];
    mode.right *= std::numbers::sqrt2 * place[1];
  }
}

// What the piano would play on a recorded key if it had only the others.
PianoNote note_from_others(std::vector<PianoNote> notes, std::size_t index, const PianoDescription& base,
                           const LoneKey& base_player, const LoneKey& player) {
  constexpr int kBlendReachKeys = 9;
  const int key = notes[index].key;
  notes.erase(notes.begin() + static_cast<std::ptrdiff_t>(index));
  PianoDescription others;
  others.notes = borrow_notes(base, base_player, notes, player, key - kBlendReachKeys, key + kBlendReachKeys);
  std::ranges::move(notes, std::back_inserter(others.notes));
  std::ranges::sort(others.notes, {}, &PianoNote::key);
  return note_for_key(others, key);
}

}  // namespace

Calibration calibrate_piano(const std::vector<NoteSource>& sources, const Preset& base,
                            const CalibrationOptions& options) {
  Calibration result{base, {}, {}};
  forget_voicing(result.preset.voicing);
  result.preset.pedal.reset();
  result.preset.second_body.reset();
  PianoDescription& piano = result.preset.piano;
  CalibrationProgress progress(options);
  const auto usual_note = [&](int key) -> std::optional<NoteDescription> {
    if (key < kLowestPianoKey || key >= kLowestPianoKey + kPianoKeys) return std::nullopt;
    return note_for_key(base.piano, key);
  };
  std::vector<KeyAnalysis> keys =
      analyse_keys(sources, usual_note, Detail::kDetailed, progress, kAnalysisShare, result.notices);

  const LoneKey base_player(base.piano, compile_body(base.body, nullptr, {}, LoneKey::kRateHz));
  const auto base_loudness = [&](int key, std::span<const double> velocities) {
    return loudnesses_db(base_player.render(note_for_key(base.piano, key), velocities, kLoudnessS));
  };
  const Normalisation normalisation = level_takes(keys, base_loudness, options.balance_db, result.notices);

  progress.advance(0.01, "fitting the hammers and the soundboard");
  std::vector<PianoNote> usual;
  std::vector<HammerModel> hammers;
  for (const KeyAnalysis& key : keys)
    hammers.push_back(usual.emplace_back(note_for_key(base.piano, key.note.key)).hammer);
  if (shows_the_board(keys) && normalisation != Normalisation::kByFile)
    piano.hammer_speeds = fit_hammer_speeds(keys, base.piano.hammer_speeds);
  fit_felt(keys, piano.hammer_speeds, hammers);
  const bool is_mono = std::ranges::all_of(keys, &KeyAnalysis::is_mono);
  if (is_mono)
    result.notices.emplace_back("the recordings are mono, so the stereo image is the base preset's");
  if (shows_the_board(keys) && !is_mono) {
    const FittedBody board = board_of(keys, hammers, piano.hammer_speeds);
    result.preset.body = board.body;
    result.body_target = board.target;
  }
  piano.knock_noise_rise_s = kKnockNoiseRiseS;

  const LoneKey player(piano, compile_body(result.preset.body, nullptr, {}, LoneKey::kRateHz));
  std::vector<PianoNote> notes(keys.size());
  const auto fit_note = [&](KeyAnalysis& key, const HammerModel& hammer, const PianoNote& usual_key) {
    NoteRenderer note_player = player_for(hammer, usual_key, piano.hammer_speeds, player);
    note_player.noise_rise_s = piano.knock_noise_rise_s;
    note_player.match_attack = [&](NoteDescription& note) {
      PianoNote played{note, hammer, usual_key.strike_position};
      match_attack(key, piano, player, played);
      note = played;
    };
    PianoNote note{refine_note(key, note_player, player.board()), hammer, usual_key.strike_position};
    note.clatter = fit_clatter(key, player, note);
    if (key.is_mono) take_image_from(usual_key, note);
    finish_touch(note, note_player, usual_key,
                 player_for(usual_key.hammer, usual_key, base.piano.hammer_speeds, base_player));
    return note;
  };
  refine_each_key(keys, progress, [&](std::size_t i) { notes[i] = fit_note(keys[i], hammers[i], usual[i]); });
  remove_pedal_sound(keys, base.piano, notes);
  for (const KeyAnalysis& key : keys) result.keys.push_back(key.summary());

  const UnheardNotes unheard{
      .of_base =
          [&](std::size_t i, double velocity, double seconds) {
            return base_player.render(usual[i], std::array{velocity}, seconds).front();
          },
      .from_other_keys =
          [&](std::size_t i, double velocity, double seconds) {
            return player
                .render(note_from_others(notes, i, base.piano, base_player, player), std::array{velocity},
                        seconds)
                .front();
          },
      // The fitted felt has heard the withheld take, so the base's stands in.
      .from_other_takes =
          [&](std::size_t i, KeyAnalysis& rest, double velocity, double seconds) {
            return player.render(fit_note(rest, usual[i].hammer, usual[i]), std::array{velocity}, seconds)
                .front();
          },
      .usual_note = [&](std::size_t i) { return usual[i]; },
      .detail = Detail::kDetailed,
      .compass = {.lowest_key = 24, .highest_key = 103}};
  result.verdict = judge_notes(keys, sources, unheard, progress);

  for (PianoNote& note : borrow_notes(base.piano, base_player, notes, player))
    notes.push_back(std::move(note));
  std::ranges::sort(notes, {}, &PianoNote::key);
  piano.notes = std::move(notes);
  const Audio middle_c =
      player.render(note_for_key(piano, kMiddleC), std::array{kReferenceVelocity}, 0.5).front();
  fit_noises(options.noises, player.board(), loudness_db(middle_c), piano.noises, result.notices);
  progress.advance(0, "fitting the resonance");
  if (fit_resonance(keys, sources, result.preset))
    result.notices.emplace_back("the notes with the pedal down gave the resonance of the free strings");
  progress.advance(1, "done");
  return result;
}

}  // namespace aliquot
