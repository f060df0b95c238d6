#include "app/media/adapt_to_piece.h"

#include <fmt/format.h>

#include <algorithm>

#include "design/compile/guitar_survey.h"
#include "engine/midi/general_midi.h"

namespace aliquot {

bool is_band(const std::vector<MidiPart>& parts) {
  return std::ranges::any_of(parts, [&](const MidiPart& part) {
    return instrument_of_program(part.program) != instrument_of_program(parts.front().program);
  });
}

std::vector<std::string> set_up_guitar(const MidiPiece& piece, Preset& preset) {
  if (preset.kind != InstrumentKind::kGuitar) return {};
  GuitarSurvey survey;
  MidiPiece::Cursor cursor = piece.cursor();
  while (const std::optional<Cue> cue = cursor.next()) survey.add(cue->seconds, cue->message);
  return survey.adapt(preset.voicing);
}

std::vector<std::string> adapt_to_piece(const MidiPiece& piece, Preset& preset) {
  std::vector<std::string> notices = set_up_guitar(piece, preset);
  if (const std::vector<MidiPart> parts = piece.chosen_parts(); is_band(parts)) {
    notices.push_back(fmt::format("its parts for {} all play on one {}", name_instruments(parts),
                                  preset.kind == InstrumentKind::kPiano ? "piano" : "guitar"));
  }
  if (preset.kind != InstrumentKind::kGuitar && !piece.spare_fret_noises().empty())
    notices.emplace_back(kFretNoisesLeftOut);
  if (piece.shares_channels())
    notices.emplace_back("its ports use more than 16 channels, so some parts share one; choose fewer parts");
  return notices;
}

}  // namespace aliquot
