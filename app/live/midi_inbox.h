#pragma once

#include <array>
#include <atomic>
#include <bitset>
#include <span>

#include "app/base/lock_free_queue.h"
#include "app/live/block_time.h"
#include "engine/core/constants.h"
#include "engine/core/midi_message.h"
#include "engine/midi/midi_channel.h"

namespace aliquot {

/// Remembers the keys and pedals that a stream of messages holds down, so that they can be let go.
class HeldNotes {
 public:
  void follow(MidiMessage message) noexcept;

  /// Calls `send(MidiMessage)` for every key and bend that is not at rest and for used pedals, and forgets
  /// them.
  template <typename Send>
  void release(Send send) noexcept {
    for (std::uint8_t channel = 0; channel < kMidiChannels; ++channel) {
      const auto status = [channel](int kind) { return static_cast<std::uint8_t>(kind | channel); };
      for (std::uint8_t number = 0; number < kMidiKeys; ++number) {
        if (keys_[channel][number]) send(MidiMessage{status(0x80), number, 64});
      }
      // No value of a pedal is up for every keyboard: some are inverted.
      if (pedalled_[channel]) send(MidiMessage{status(0xB0), midi::kResetAllControllers, 0});
      if (bent_[channel]) send(MidiMessage{status(0xE0), 0, 64});
    }
    *this = {};
  }

 private:
  std::array<std::bitset<kMidiKeys>, kMidiChannels> keys_{};
  std::bitset<kMidiChannels> pedalled_, bent_;
};

/// Puts messages in order of time, and keeps the order of those on one frame. Never allocates.
void sort_by_frame(std::span<TimedMessage> messages) noexcept;

/// Carries messages from any number of threads to the audio thread, each sender on a lane of its own.
class MidiInbox {
 public:
  static constexpr int kLanes = 32;
  static constexpr int kPanelLane = 0;

  /// One thread at a time for each lane. If the lane is full, its notes are released rather than stuck.
  void post(int lane, MidiMessage message, const Arrival& arrival = {}) noexcept;

  /// The same for a port's bytes, which may be anything. A lane that has sent active sensing and then falls
  /// silent is released, as MIDI asks.
  void post_bytes(int lane, std::span<const std::uint8_t> bytes, const Arrival& arrival) noexcept;

  /// Has the audio thread release whatever the lane holds down. Any thread.
  void release(int lane) noexcept { lanes_[lane].must_release = true; }

  /// For the audio thread: fills `out` with what is due, lane by lane, and returns how many. A keyboard that
  /// reaches us by two routes, such as ALSA and a bridge to JACK, plays once.
  std::size_t collect(std::span<TimedMessage> out, const BlockTime& block) noexcept;

  /// Drops the strokes that piled up while no audio ran. Call it in place of the audio thread.
  void discard_backlog() noexcept;

 private:
  struct Posted {
    MidiMessage message;
    Arrival arrival;
  };
  struct Lane {
    LockFreeQueue<Posted> queue{1024};
    std::atomic<double> sensed_s{0};  ///< When it was last heard, or 0 if it sends no active sensing.
    std::atomic<bool> must_release{false};
    HeldNotes held;
  };
  struct Stroke {
    int lane = -1;
    double time_s = 0;
  };

  bool is_echo(int lane, MidiMessage message, double now_s) noexcept;

  std::array<Lane, kLanes> lanes_;
  std::array<std::array<Stroke, kMidiKeys>, kMidiChannels> last_strokes_{};
};

}  // namespace aliquot
