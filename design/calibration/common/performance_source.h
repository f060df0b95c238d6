#pragma once

#include <functional>
#include <string>
#include <vector>

#include "design/math/audio.h"
#include "engine/core/midi_message.h"

namespace aliquot {

/// A recording with fewer is taken for single notes.
inline constexpr std::size_t kFewestPerformedNotes = 20;

struct PlayedMessage {
  double time_s = 0;
  MidiMessage message;
};

/// A recording of ordinary playing with its MIDI. The two need not start together, or run at quite one speed.
struct PerformanceSource {
  std::string name;
  std::vector<PlayedMessage> messages;  ///< In order of time.
  std::function<Audio()> load;          ///< Called once. Throws InputError.
};

}  // namespace aliquot
