#pragma once

#include "app/cli/play_options.h"

namespace aliquot {

class NoAudioOutput : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Plays live until Ctrl+C, the end of the MIDI file, or the time is up. Throws NoAudioOutput if no device
/// opens at the start; one that fails later is waited for.
void play_in_terminal(const PlayOptions& options);

}  // namespace aliquot
