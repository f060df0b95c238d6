#pragma once

#include "design/calibration/music/performance.h"

namespace aliquot {

inline constexpr double kWidestOffsetS = 65, kWidestDrift = 0.005;

struct Alignment {
  double offset_s = 0;  ///< Where the MIDI's time 0 lies in the recording.
  double drift = 0;     ///< How much longer the recording takes, as a share.
  int semitones = 0;    ///< The piano's pitch against the MIDI's, to the nearest semitone.
};

/// Finds where the notes start in the recording, to about a frame, and moves them there. Throws InputError if
/// they are not in it.
Alignment align_with_recording(RecordedPerformance& performance);

/// For each note that starts in the excerpt, how much later it comes in the recording than in `played`, which
/// begins at `played_from_s`.
std::vector<double> note_delays_s(const Excerpt& excerpt, std::span<const float> played,
                                  double played_from_s);

/// Moves each note's start by its delay, and releases and pedals by the delays' trend, which it returns.
/// `delays_s` has one for each note, or NaN.
Alignment apply_delays(std::span<const double> delays_s, RecordedPerformance& performance);

}  // namespace aliquot
