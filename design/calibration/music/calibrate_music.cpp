#include "design/calibration/music/calibrate_music.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "design/base/input_error.h"
#include "design/calibration/common/progress.h"
#include "design/calibration/music/align.h"
#include "design/calibration/music/music_verdict.h"
#include "design/calibration/music/note_shares.h"
#include "design/calibration/music/surroundings_fit.h"
#include "design/calibration/music/tuning_fit.h"
#include "design/calibration/notes/shared_steps.h"
#include "design/compile/compile_key.h"
#include "design/compile/compile_output.h"
#include "design/compile/keyboard.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

// What each playing of the music is used for.
struct Round {
  bool times_notes = false;
  double widest_cents = 0;  // Of the whole piano's tuning. 0 leaves it.
  bool fits_keys = false;
  bool fits_surroundings = false;  // Before the music is played.
};
constexpr std::array kMusicRounds{
    Round{.times_notes = true, .widest_cents = 70},
    Round{.times_notes = true, .widest_cents = 10, .fits_keys = true, .fits_surroundings = true},
    Round{.widest_cents = 4, .fits_keys = true, .fits_surroundings = true},
    Round{.widest_cents = 2, .fits_keys = true, .fits_surroundings = true}, Round{.fits_keys = true}};

constexpr double kLoadingShare = 0.05, kVerdictShare = 0.04;
constexpr double kRoundShare =
    (1 - kLoadingShare - kVerdictShare) / (kMusicRounds.size() + 1);  // The last is on everything.

constexpr std::size_t kOneKeptAsideIn = 10, kFirstKeptAside = 3;  // A very short piece is fitted whole.

struct Loaded {
  std::vector<RecordedPerformance> performances;
  std::vector<Alignment> alignments;
};

Loaded load_and_align(const std::vector<PerformanceSource>& sources, CalibrationProgress& progress,
                      std::vector<std::string>& notices) {
  Loaded loaded;
  for (const PerformanceSource& source : sources) {
    progress.advance(0, "finding the notes of " + source.name);
    try {
      RecordedPerformance performance = load_performance(source);
      loaded.alignments.push_back(align_with_recording(performance));
      loaded.performances.push_back(std::move(performance));
    } catch (const InputError& error) {
      notices.push_back(fmt::format("{}: skipped: {}", source.name, error.what()));
    }
    progress.advance(kLoadingShare / static_cast<double>(sources.size()),
                     "finding the notes of " + source.name);
  }
  return loaded;
}

// Every key described, with nothing between the model and the recording but the room.
Preset ready_for_fitting(Preset preset, const std::array<bool, kPianoKeys>& known) {
  const Voicing room = with_custom_room(preset.voicing);
  preset.voicing = {};
  if (room.get(Parameter::kRoomDb) > kOffDb) {
    for (const Parameter id :
         {Parameter::kRoomDb, Parameter::kRoomSize, Parameter::kRoomDecayS, Parameter::kRoomBrightness})
      preset.voicing.set(id, room.get(id));
  }
  preset.tuning = {.name = "recorded", .scale = {}, .keymap = {}};
  preset.equalizer.reset();
  preset.amplifier.reset();
  preset.crosstalk.reset();
  preset.second_body.reset();
  std::vector<PianoNote> notes;
  for (int key = 0; key < kPianoKeys; ++key) {
    PianoNote& note = notes.emplace_back(note_for_key(preset.piano, kLowestPianoKey + key));
    if (note.partials.empty()) note.partials = plain_partials(note, preset.piano, kCalibrationRateHz);
    for (Partial& partial : note.partials) partial.stray_cents *= known[key] ? 1 : 0;
  }
  preset.piano.notes = std::move(notes);
  return preset;
}

class MusicFit {
 public:
  MusicFit(Loaded& loaded, const Preset& start, const std::array<bool, kPianoKeys>& known,
           CalibrationProgress& progress)
      : loaded_(loaded),
        known_(known),
        progress_(progress),
        preset_(ready_for_fitting(start, known)),
        all_(cut_into_excerpts(loaded.performances)) {
    if (all_.empty()) throw InputError("none of the MIDI's notes lies within its recording");
    std::vector<Excerpt> fitted, aside;
    for (std::size_t i = 0; i < all_.size(); ++i)
      (i % kOneKeptAsideIn == kFirstKeptAside ? aside : fitted).push_back(all_[i]);
    fitted_count_ = fitted.size();
    all_ = std::move(fitted);
    all_.insert(all_.end(), aside.begin(), aside.end());

    if (std::ranges::count(known, true) > 0) return;
    for (PianoNote& note : preset_.piano.notes) shift_pitch(note, 100 * loaded.alignments.front().semitones);
  }

  std::span<const Excerpt> fitted() const { return std::span(all_).first(fitted_count_); }
  std::span<const Excerpt> kept_aside() const { return std::span(all_).subspan(fitted_count_); }

  Preset run() {
    SurroundingsFit& surroundings = surroundings_.emplace(fitted(), preset_.piano.dampers);

    for (const Round& round : kMusicRounds) {
      progress_.advance(0, "fitting the room and the dampers");
      if (round.fits_surroundings) surroundings.improve(preset_);
      TuningFit tuning(fitted());
      const PlayedFrames played = play(round, tuning);
      if (round.fits_keys) fit_keys(played);

      if (round.widest_cents > 0) tuning.retune(preset_.piano.notes, known_, round.widest_cents);
      if (round.times_notes) retime();
      progress_.advance(kRoundShare / 2, "fitting the keys");
    }
    progress_.advance(0, "fitting the room and the dampers");
    surroundings.improve(preset_);
    return preset_;
  }

  // Once the verdict is in, what was kept aside for it need not go to waste.
  Preset run_on_everything() {
    fitted_count_ = all_.size();
    TuningFit unused({});
    fit_keys(play({}, unused));
    progress_.advance(kRoundShare / 2, "fitting the keys");
    // The keys' fit fills the valleys between the partials, and this takes that back.
    surroundings_->improve(preset_);
    return preset_;
  }

 private:
  void fit_keys(const PlayedFrames& played) {
    progress_.advance(0, "fitting the keys");
    if (!changes_)
      changes_.emplace(preset_.piano, std::ranges::count(known_, true) > kPianoKeys / 2 ? 0.7 : 1);
    NoteShares(preset_, fitted(), played).fit(*changes_);
    changes_->apply(std::ranges::max(loaded_.performances, {}, &RecordedPerformance::heard_bands).heard_bands,
                    preset_.piano);
  }

  // The excerpts that are kept aside are only timed.
  PlayedFrames play(const Round& round, TuningFit& tuning) {
    const std::span<const Excerpt> excerpts = round.times_notes ? std::span<const Excerpt>(all_) : fitted();
    PlayedFrames played(excerpts.size());
    delays_s_.assign(excerpts.size(), {});
    replay(preset_, excerpts, true, [&](std::size_t index, Replay replayed) {
      progress_.advance(kRoundShare / 2 / static_cast<double>(excerpts.size()),
                        "playing " + excerpts[index].performance->name);
      if (round.times_notes)
        delays_s_[index] = note_delays_s(excerpts[index], replayed.samples, replayed.from_s);
      if (round.widest_cents > 0 && index < fitted_count_) tuning.add(excerpts[index], replayed);
      played[index] = std::move(replayed.frames);
    });
    played.resize(fitted_count_);
    match_gains(fitted(), played);
    return played;
  }

  void retime() {
    for (std::size_t i = 0; i < loaded_.performances.size(); ++i) {
      RecordedPerformance& performance = loaded_.performances[i];
      std::vector<double> delays_s(performance.notes.size(), NAN);
      for (std::size_t index = 0; index < all_.size(); ++index) {
        if (all_[index].performance == &performance)
          std::ranges::copy(delays_s_[index],
                            delays_s.begin() + (all_[index].notes().data() - performance.notes.data()));
      }
      const Alignment trend = apply_delays(delays_s, performance);
      loaded_.alignments[i].offset_s += trend.offset_s + trend.drift * loaded_.alignments[i].offset_s;
      loaded_.alignments[i].drift += trend.drift;
    }
  }

  Loaded& loaded_;
  const std::array<bool, kPianoKeys>& known_;
  CalibrationProgress& progress_;
  Preset preset_;
  std::optional<KeyChanges> changes_;
  std::optional<SurroundingsFit> surroundings_;

  std::vector<Excerpt> all_;  // Those that are fitted come first.
  std::size_t fitted_count_ = 0;
  std::vector<std::vector<double>> delays_s_;
};

// The recordings' gain is arbitrary, so the piano stays as loud in this music as it was.
void keep_loudness(const Preset& before, std::span<const Excerpt> excerpts, Preset& preset) {
  const auto level_db = [&](const Preset& played) {
    double power = 0;
    replay(played, excerpts.first(std::min<std::size_t>(excerpts.size(), 3)), false,
           [&](std::size_t, const Replay& replayed) {
             for (const float sample : replayed.samples) power += sample * sample;
           });
    return power_db(power);
  };
  const double change_db = level_db(before) - level_db(preset);
  for (PianoNote& note : preset.piano.notes) note.level_db += change_db;
  for (const Parameter noise : {Parameter::kKeyNoiseDb, Parameter::kPedalNoiseDb})
    preset.voicing.set(noise, preset.voicing.get(noise) + change_db);
}

}  // namespace

void calibrate_from_music(const std::vector<PerformanceSource>& sources, const Preset& base,
                          const CalibrationOptions& options, Calibration& result) {
  CalibrationProgress progress(options);
  Loaded loaded = load_and_align(sources, progress, result.notices);
  if (loaded.performances.empty()) {
    if (result.keys.empty()) throw InputError("no performance is usable; " + result.notices.back());
    return;
  }
  std::array<bool, kPianoKeys> known{};
  for (const CalibratedKey& key : result.keys) known[key.key - kLowestPianoKey] = true;
  MusicFit fit(loaded, result.preset, known, progress);
  const Preset judged = fit.run();
  progress.advance(0, "judging the result");
  add_music_verdict(judged, base, fit.fitted(), fit.kept_aside(), result.verdict);
  Preset preset = fit.run_on_everything();

  for (std::size_t i = 0; i < loaded.performances.size(); ++i) {
    const Alignment& alignment = loaded.alignments[i];
    result.performances.push_back({.name = loaded.performances[i].name,
                                   .seconds = loaded.performances[i].seconds(),
                                   .notes = loaded.performances[i].notes.size(),
                                   .offset_s = alignment.offset_s,
                                   .drift = alignment.drift});
  }
  keep_loudness(ready_for_fitting(result.preset, known), fit.fitted(), preset);

  preset.tuning = result.preset.tuning;
  result.preset = std::move(preset);
  progress.advance(1, "done");
}

}  // namespace aliquot
