#include "design/compile/voice_note.h"

#include <cmath>

#include "design/compile/compile_note.h"
#include "engine/core/decibels.h"

namespace aliquot {

int key_with_string_for(int key, double frequency_hz) {
  constexpr double kWidestRetuningSemitones = 1.5;
  const double semitones = 12 * std::log2(frequency_hz / equal_tempered_hz(key));
  return std::abs(semitones) < kWidestRetuningSemitones ? key
                                                        : key + static_cast<int>(std::lround(semitones));
}

void voice_note(const Voicing& voicing, int key, NoteDescription& note) {
  note.level_db += voicing.get(Parameter::kLevelDb, key);
  for (BeatMode& beat : note.beats) beat.offset_hz *= voicing.get(Parameter::kUnisonWidth, key);
}

KnockModel compile_voiced_knock(const NoteDescription& note, const Voicing& voicing, int key, double gain_db,
                                double rate_hz) {
  const BodyShape shape = body_shape(voicing);
  return compile_knock(note, gain_db + amplitude_db(voicing.gain(Parameter::kKnockDb, key)), shape.size,
                       shape.decay, rate_hz);
}

BodyShape body_shape(const Voicing& voicing) {
  return {.size = voicing.get(Parameter::kBoardSize),
          .decay = voicing.get(Parameter::kBoardDecay),
          .morph = voicing.get(Parameter::kBoardMorph)};
}

}  // namespace aliquot
