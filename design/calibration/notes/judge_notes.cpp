#include "design/calibration/notes/judge_notes.h"

#include <algorithm>
#include <cmath>

#include "design/base/parallel_for.h"
#include "design/base/text_file.h"
#include "design/calibration/common/verdict.h"
#include "design/calibration/notes/shared_steps.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr std::size_t kMostBlendedTrials = 12, kMostRefittedTrials = 4, kKeysPerRefittedTrial = 6;
constexpr double kJudgedS = kMapSeconds + 0.1;

// What lies further under the note's peak, or under the loudest band of the moment, is not heard.
constexpr double kJudgedRangeDb = 60, kJudgedMaskDb = 45;

struct Trial {
  std::size_t key = 0;
  bool is_refitted = false, is_done = false;
  double error_db = 0, base_error_db = 0;
};

void add_trials(const std::vector<std::size_t>& candidates, std::size_t most, bool is_refitted,
                std::vector<Trial>& trials) {
  const std::size_t count = std::min(most, candidates.size());
  for (std::size_t i = 0; i < count; ++i)
    trials.push_back(
        {.key = candidates[(2 * i + 1) * candidates.size() / (2 * count)], .is_refitted = is_refitted});
}

void run_trial(Trial& trial, const KeyAnalysis& key, const std::vector<NoteSource>& sources,
               const UnheardNotes& unheard) {
  const TakeAnalysis& take = key.takes[(key.takes.size() - 1) / 2];
  Audio played;
  if (trial.is_refitted) {
    std::vector<std::size_t> others;
    for (const TakeAnalysis& other : key.takes) {
      if (&other != &take) others.push_back(other.source);
    }
    std::vector<std::string> notices;
    const NoteDescription usual = unheard.usual_note(trial.key);
    std::optional<KeyAnalysis> rest = analyse_key(
        sources, others, usual, unheard.detail, [&] { return std::vector{usual}; }, notices);
    if (!rest) return;
    for (TakeAnalysis& other : rest->takes)
      other.gain_db = std::ranges::find(key.takes, other.source, &TakeAnalysis::source)->gain_db;
    played = unheard.from_other_takes(trial.key, *rest, take.velocity, kJudgedS);
  } else {
    played = unheard.from_other_keys(trial.key, take.velocity, kJudgedS);
  }
  trial.error_db = distance_db(key, take, std::move(played));
  trial.base_error_db = distance_db(key, take, unheard.of_base(trial.key, take.velocity, kJudgedS));
  trial.is_done = true;
}

void add_score(std::vector<Trial> trials, bool is_refitted, std::vector<Verdict::Score>& scores) {
  std::erase_if(trials,
                [&](const Trial& trial) { return !trial.is_done || trial.is_refitted != is_refitted; });
  if (trials.empty()) return;
  Verdict::Score& score = scores.emplace_back();
  score.material = is_refitted ? counted(trials.size(), "take") + " kept aside from recorded keys"
                               : counted(trials.size(), "key") + " played as if never recorded";
  for (const Trial& trial : trials) {
    score.error_db += trial.error_db / static_cast<double>(trials.size());
    score.base_error_db += trial.base_error_db / static_cast<double>(trials.size());
  }
}

}  // namespace

double distance_db(const KeyAnalysis& key, const TakeAnalysis& take, Audio played) {
  cut_to_onset(played);
  const double gain = power_of(take.loudness_db - loudness_db(played));
  const AuditoryMap model = measure_map(played, key.note.frequency_hz, {});
  double peak = 0, sum_db = 0, cells = 0;
  for (int slice = 0; slice < kMapSlices; ++slice)
    peak = std::max(peak, std::ranges::max(take.map.cells[slice]));
  for (int slice = 0; slice < kMapSlices; ++slice) {
    const MapColumn& heard = take.map.cells[slice];
    if (heard[0] < 0 || model.cells[slice][0] < 0) break;
    const double faintest =
        std::max(peak * power_of(-kJudgedRangeDb), std::ranges::max(heard) * power_of(-kJudgedMaskDb));
    for (int band = 0; band < kMapBands; ++band) {
      const double floor = std::max(faintest, 2 * take.hiss[band]);
      const double real = std::max(heard[band], floor),
                   made = std::max(gain * model.cells[slice][band], floor);
      if (real == floor && made == floor) continue;
      sum_db += std::abs(power_db(made) - power_db(real));
      ++cells;
    }
  }
  return sum_db / std::max(cells, 1.0);
}

Verdict judge_notes(std::span<const KeyAnalysis> keys, const std::vector<NoteSource>& sources,
                    const UnheardNotes& unheard, CalibrationProgress& progress) {
  std::vector<std::size_t> all, repeated;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (keys.size() > 1) all.push_back(i);
    if (keys[i].takes.size() > 1) repeated.push_back(i);
  }
  std::vector<Trial> trials;
  add_trials(repeated, std::min(kMostRefittedTrials, 1 + keys.size() / kKeysPerRefittedTrial), true, trials);
  add_trials(all, kMostBlendedTrials, false, trials);
  parallel_for(trials.size(), [&](std::size_t i) {
    progress.advance(kJudgingShare / static_cast<double>(trials.size()), "judging the result");
    run_trial(trials[i], keys[trials[i].key], sources, unheard);
  });

  // Whichever kind of key the instrument has more of tells the most.
  const bool is_mostly_recorded =
      2 * std::ssize(keys) > unheard.compass.highest_key - unheard.compass.lowest_key;
  Verdict verdict;
  add_score(trials, is_mostly_recorded, verdict.scores);
  add_score(trials, !is_mostly_recorded, verdict.scores);
  verdict.summary = summarise(verdict.scores);
  verdict.advice = advise(keys, unheard.compass);
  return verdict;
}

}  // namespace aliquot
