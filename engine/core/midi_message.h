#pragma once

#include <cstdint>

namespace aliquot {

/// A MIDI 1.0 channel message.
struct MidiMessage {
  std::uint8_t status = 0;
  std::uint8_t data1 = 0;
  std::uint8_t data2 = 0;
};

/// A message and the frame of the current block on which it lands.
struct TimedMessage {
  int frame = 0;
  MidiMessage message;
};

}  // namespace aliquot
