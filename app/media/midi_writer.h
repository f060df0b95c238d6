#pragma once

#include <span>
#include <string>

#include "engine/core/midi_message.h"

namespace aliquot {

/// A message and its time from the start of a piece.
struct Cue {
  double seconds = 0;
  MidiMessage message;
};

/// The bytes of a format 0 Standard MIDI File, with ticks of about half a millisecond. `cues` are in order.
std::string encode_midi_file(std::span<const Cue> cues);

}  // namespace aliquot
