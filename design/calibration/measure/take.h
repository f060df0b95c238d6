#pragma once

#include "design/calibration/measure/note_spectrum.h"
#include "design/math/audio.h"

namespace aliquot {

/// A recorded note, cut to the part that shows the instrument: from its onset to before any
/// release, fade-out or bump.
struct Take {
  Audio audio;  ///< Always two channels. A mono recording is shared between them at equal power.
  double velocity = 0;
  double onset_s = 0;  ///< In the original.
  double peak_db = 0;
  bool is_mono = false;

  /// The spectrum of the last stretch. Its median around a frequency is the recording's hiss there.
  PowerDensity late;
  double hiss_density(double frequency_hz, double half_width_hz) const;
};

/// kUnfaded is a free decay that can be trusted to the end of the audio.
enum class Ending { kFreeDecayOnly, kKeepAll, kUnfaded };

/// Throws InputError if the audio is silent, not finite or too short.
Take prepare_take(Audio audio, double velocity, Ending ending = Ending::kFreeDecayOnly);

/// Drops what comes before the note starts, and returns how many seconds that was.
double cut_to_onset(Audio& audio);

/// The mean square over both channels and the first half second, in dB.
double loudness_db(const Audio& audio);

}  // namespace aliquot
