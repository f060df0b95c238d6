#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "engine/core/midi_message.h"
#include "engine/midi/system_exclusive.h"

namespace aliquot {

/// Calls `take` with each short message that the synth needs for one whole MIDI 1.0 message, as a port or
/// a host delivers it. A malformed message yields none. Safe on the audio thread.
template <typename Take>
void for_each_message(std::span<const std::uint8_t> bytes, Take&& take) {
  if (bytes.empty() || bytes[0] < 0x80 || bytes[0] > 0xF0) return;
  if (bytes[0] == 0xF0) {
    if (const auto message = from_system_exclusive(bytes)) take(*message);
    bytes = bytes.subspan(1);
    if (!is_tuning_message(bytes)) return;
    if (bytes.back() == 0xF7) bytes = bytes.first(bytes.size() - 1);
    const auto at = [&](std::size_t i) { return i < bytes.size() ? bytes[i] : std::uint8_t{0xF7}; };
    for (std::size_t i = 0; i <= bytes.size(); i += 2)
      take(MidiMessage{
          .status = i == 0 ? kExclusiveStart : kExclusiveMore, .data1 = at(i), .data2 = at(i + 1)});
    return;
  }
  const bool has_one_data_byte = (bytes[0] & 0xE0) == 0xC0;
  if (bytes.size() < (has_one_data_byte ? 2U : 3U)) return;
  const MidiMessage message{
      .status = bytes[0], .data1 = bytes[1], .data2 = has_one_data_byte ? std::uint8_t{0} : bytes[2]};
  if (std::max(message.data1, message.data2) < 0x80) take(message);
}

}  // namespace aliquot
