#pragma once

#include <array>
#include <vector>

#include "engine/core/constants.h"
#include "engine/midi/system_exclusive.h"
#include "tests/engine/soak/dice.h"

namespace aliquot::test {

/// Every kind of message on every channel, weighted so that the instrument is mostly sounding.
class RandomMidi {
 public:
  explicit RandomMidi(unsigned seed) : dice_(seed) {}

  /// Half of the messages go to `channel`, for a synth that listens to no other.
  void favour(int channel) { favourite_channel_ = channel; }

  /// Appends one gesture: a message, or a few that belong together.
  void add_gesture(std::vector<TimedMessage>& messages, int frame) {
    int channel = dice_.one_in(2) ? favourite_channel_ : dice_.below(kMidiChannels);
    const auto send = [&](int status, int first, int second) {
      messages.push_back({frame,
                          {static_cast<std::uint8_t>(status < 0xF0 ? status + channel : status),
                           static_cast<std::uint8_t>(first), static_cast<std::uint8_t>(second)}});
    };
    const auto control = [&](int controller) { send(0xB0, controller, dice_.up_to(127)); };
    const auto strike = [&](int key) {
      send(0x90, key, dice_.up_to(126) + 1);
      held_.push_back({channel, key});
      last_key_ = key;
    };

    const int kind = dice_.below(1000);
    if (kind < 330) {
      strike(dice_.one_in(5) ? last_key_ : dice_.below(kMidiKeys));
    } else if (kind < 332) {
      for (int key = dice_.below(kMidiKeys); key < kMidiKeys; ++key) strike(key);
    } else if (kind < 700) {
      for (std::size_t count = 1 + held_.size() / 16; count > 0 && !held_.empty(); --count) {
        std::swap(held_[dice_.below(static_cast<int>(held_.size()))], held_.back());
        channel = held_.back().channel;
        dice_.one_in(2) ? send(0x80, held_.back().key, dice_.up_to(127)) : send(0x90, held_.back().key, 0);
        held_.pop_back();
      }
    } else if (kind < 780) {
      if (!dice_.one_in(8)) channel = favourite_channel_;  // Or some channel would always hold each pedal.
      control(dice_.pick(kPedals));
    } else if (kind < 860) {
      const int bend = dice_.one_in(3) ? 8192 : dice_.up_to(16383);
      send(0xE0, bend & 127, bend >> 7);
    } else if (kind < 920) {
      control(dice_.pick(kOtherControllers));
    } else if (kind < 935) {
      send(0xB0, 101, 0);
      send(0xB0, 100, dice_.below(7));
      control(dice_.pick(kDataEntry));
    } else if (kind < 965) {
      control(dice_.one_in(10) ? 120 : dice_.one_in(2) ? 121 : 122 + dice_.below(6));
    } else if (kind < 975) {
      const int status = dice_.one_in(2) ? kGeneralMidiReset : dice_.pick(kUniversal),
                value = dice_.up_to(16383);
      send(status, value & 127, value >> 7);
    } else if (kind < 980) {  // Retunes the last key, by the MIDI Tuning Standard.
      send(kExclusiveStart, 0x7F, 0x7F);
      for (const auto& [first, second] :
           {std::pair(8, 2), {0, 1}, {last_key_, dice_.below(128)}, {dice_.below(128), 0}, {0xF7, 0xF7}})
        send(kExclusiveMore, first, second);
    } else {
      const int status = 0x80 + 0x10 * dice_.below(7), first = dice_.below(128);
      send(status, first, dice_.below(128));
    }
  }

 private:
  static constexpr std::array kPedals{64, 64, 66, 67};
  static constexpr std::array kOtherControllers{1, 5, 7, 10, 11, 65, 68, 80, 81, 88, 91};
  static constexpr std::array kDataEntry{6, 6, 38, 96, 97};
  static constexpr std::array kUniversal{kMasterFineTuning, kMasterCoarseTuning, kMasterVolume};

  struct Note {
    int channel, key;
  };

  Dice dice_;
  std::vector<Note> held_;
  int favourite_channel_ = 0;
  int last_key_ = 60;
};

}  // namespace aliquot::test
