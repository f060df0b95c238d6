#pragma once

#include <functional>
#include <span>
#include <vector>

#include "design/calibration/notes/key_analysis.h"
#include "design/compile/board_response.h"

namespace aliquot {

/// The instrument around a note, as far as refining needs it.
struct NoteRenderer {
  /// Plays the note with the real engine at each velocity, from the moment of the blow.
  std::function<std::vector<Audio>(const NoteDescription&, std::span<const double> velocities,
                                   double seconds)>
      render;

  /// What the exciter alone does to each frequency at a velocity, against the reference velocity.
  std::function<std::vector<double>(double velocity, std::span<const double> frequencies_hz)> exciter_db;

  /// The strength of the blow against the reference, which scales the knock and the phantoms.
  std::function<double(double velocity)> strength_db;

  /// Matches the start of the note's waveform, once its levels are nearly right. May be empty.
  std::function<void(NoteDescription&)> match_attack{};

  double noise_rise_s = 0;
};

/// Turns the note as heard into one for this player, then plays it and corrects its levels, rise times,
/// knock, diffuse noise and touch until it matches the takes at their `gain_db`. Sets their `error_db`.
NoteDescription refine_note(KeyAnalysis& analysis, const NoteRenderer& player, const BoardResponse& board);

/// Continues the note's touch past the recorded velocities: its exciter sets the colour, and its loudness
/// changes as that of `usual` does. Then makes every step of velocity louder and brighter.
void finish_touch(NoteDescription& note, const NoteRenderer& player, const NoteDescription& usual,
                  const NoteRenderer& usual_player);

}  // namespace aliquot
