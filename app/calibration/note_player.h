#pragma once

#include <mutex>

#include "design/math/audio.h"
#include "design/preset/preset.h"
#include "engine/synth/synth.h"

namespace aliquot {

/// Plays single notes through the whole engine, dry and in the recorded tuning.
class NotePlayer {
 public:
  explicit NotePlayer(Preset preset);

  /// From any thread.
  Audio play(int key, double velocity, double seconds);

 private:
  Audio run(MidiMessage message, double seconds);

  std::mutex mutex_;
  Synth synth_;
};

/// One or two channels, faded out, at a fixed loudness so that two excerpts compare fairly.
Audio comparable_excerpt(Audio audio, double from_s, double seconds, double rate_hz);

}  // namespace aliquot
