#pragma once

#include <optional>

#include "design/instrument/voicing.h"
#include "engine/core/midi_message.h"

namespace aliquot {

/// The place in the player's list of presets, from 0, that the message asks for, if it is a program change on
/// a channel that is listened to.
inline std::optional<std::size_t> program_asked_by(MidiMessage message, const Voicing& voicing) {
  const int only_channel = voicing.get_integer(Parameter::kChannel) - 1;
  if ((message.status & 0xF0) != 0xC0 || (only_channel >= 0 && only_channel != (message.status & 0x0F)))
    return std::nullopt;
  return message.data1;
}

}  // namespace aliquot
