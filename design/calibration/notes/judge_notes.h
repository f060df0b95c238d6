#pragma once

#include <functional>
#include <span>

#include "design/calibration/notes/advice.h"

namespace aliquot {

/// An instrument's ways to play a recorded key, by its index, without having heard a certain recording. Each
/// gives `seconds` of sound from the blow on, and may be called from any thread.
struct UnheardNotes {
  using Play = std::function<Audio(std::size_t index, double velocity, double seconds)>;
  Play of_base;
  Play from_other_keys;

  /// Fits the key afresh to `rest`, an analysis of its other takes.
  std::function<Audio(std::size_t index, KeyAnalysis& rest, double velocity, double seconds)>
      from_other_takes;

  std::function<NoteDescription(std::size_t index)> usual_note;
  Detail detail = Detail::kPlain;
  Compass compass;
};

/// The mean difference in dB between the auditory spectrograms of a take and of `played`, at equal loudness,
/// over what can be heard above the take's hiss.
double distance_db(const KeyAnalysis& key, const TakeAnalysis& take, Audio played);

/// Scores a few keys as their neighbours predict them, and a few takes as their key's other takes do.
Verdict judge_notes(std::span<const KeyAnalysis> keys, const std::vector<NoteSource>& sources,
                    const UnheardNotes& unheard, CalibrationProgress& progress);

}  // namespace aliquot
