#pragma once

#include <functional>
#include <string>

#include "design/math/audio.h"

namespace aliquot {

/// One recorded note, ready to be calibrated from.
struct NoteSource {
  std::string name;  ///< For messages and the report, such as the file's name.
  int key = 0;       ///< The MIDI key nearest to its pitch.
  double velocity = 0;

  /// Guitars, where known: the string (1 is the highest) and the fret. Otherwise 0 and -1.
  int string = 0;
  int fret = -1;

  /// The note, with any lead-in, at any rate. Called once or twice, from any thread, so that only a
  /// few notes are ever in memory. Throws InputError.
  std::function<Audio()> load;

  bool is_pedalled = false;  ///< Pianos: the sustain pedal was down, so other strings ring in it.

  /// How far the whole instrument is from A = 440 Hz, where that is too far for `key` to be the nearest.
  double detuning_cents = 0;

  bool is_cut_from_take = false;  ///< It ends at its release, and no editor has faded it.
};

}  // namespace aliquot
