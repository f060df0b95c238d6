#pragma once

#include <string>
#include <vector>

#include "app/media/midi_piece.h"
#include "design/compile/guitar_survey.h"
#include "design/preset/preset.h"

namespace aliquot {

/// Sets a guitar up for the piece, and returns a notice for each change. A piano needs none.
inline std::vector<std::string> adapt_to_piece(const MidiPiece& piece, Preset& preset) {
  if (preset.kind != InstrumentKind::kGuitar) return {};
  GuitarSurvey survey;
  MidiPiece::Cursor cursor = piece.cursor();
  while (const std::optional<Cue> cue = cursor.next()) survey.add(cue->seconds, cue->message);
  return survey.adapt(preset.voicing);
}

}  // namespace aliquot
