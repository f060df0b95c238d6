#pragma once

#include <functional>
#include <map>

#include "engine/core/midi_message.h"

namespace aliquot::panel {

/// Plays notes from the computer's keyboard: the home row is white keys and the row above is black. Z and X
/// move by an octave, C and V change the velocity, and the space bar is the sustain pedal.
class ComputerKeys {
 public:
  static constexpr int kSpan = 18;

  explicit ComputerKeys(std::function<void(MidiMessage)> send) : send_(std::move(send)) {}

  /// `place` is the character that a US keyboard has there, in upper case.
  void press(int place);
  void release(int place);
  void release_all();

  int lowest_key() const { return lowest_key_; }
  int velocity() const { return velocity_; }

 private:
  std::function<void(MidiMessage)> send_;
  std::map<int, MidiMessage> releases_;  ///< By place, so that a change of octave leaves no note down.
  int lowest_key_ = 60;
  int velocity_ = 80;
};

}  // namespace aliquot::panel
