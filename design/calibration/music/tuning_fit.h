#pragma once

#include <mutex>

#include "design/calibration/music/replay.h"

namespace aliquot {

/// Gathers, for each key, what its notes add to the fine spectrum of the recording and of the model. The warp
/// that lays one on the other is then that key's error in pitch and inharmonicity, whatever else was
/// sounding.
class TuningFit {
 public:
  /// Chooses the longest notes of each key.
  explicit TuningFit(std::span<const Excerpt> excerpts);

  /// From any thread.
  void add(const Excerpt& excerpt, const Replay& played);

  /// `notes` has all the keys. The whole piano may be out by `widest_cents`, and each key by less. Keys that
  /// are seldom played follow their neighbours, and those that are `known` only the whole piano.
  void retune(std::span<PianoNote> notes, const std::array<bool, kPianoKeys>& known,
              double widest_cents) const;

  struct Spectra {
    std::vector<float> recorded, played;
    int notes = 0;
  };

 private:
  std::array<Spectra, kPianoKeys> keys_;
  std::array<double, kPianoKeys> shortest_s_{};
  std::mutex mutex_;
};

/// Moves a note with all that is tied to its string.
void shift_pitch(PianoNote& note, double cents);

}  // namespace aliquot
