#pragma once

#include <bitset>
#include <string_view>

#include "engine/core/constants.h"
#include "engine/core/midi_message.h"

namespace aliquot {

/// Follows which channels of a file hold drums: channel 10, until a GM2, GS or XG message says otherwise.
class DrumChannels {
 public:
  void follow(MidiMessage message);

  /// `exclusive` is the bytes between F0 and F7.
  void follow(std::string_view exclusive);

  bool contains(int channel) const { return drums_[channel]; }
  bool is_xg() const { return is_xg_; }

 private:
  static constexpr int kUsualChannel = 9;

  std::bitset<kMidiChannels> drums_{1U << kUsualChannel};
  bool is_xg_ = false;
};

}  // namespace aliquot
