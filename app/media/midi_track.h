#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/core/midi_message.h"

namespace aliquot {

/// Decodes one track chunk of a Standard MIDI File, an event at a time.
class MidiTrack {
 public:
  enum class Kind { kChannel, kSystemExclusive, kTempo, kDeviceName, kOther };
  enum class Fault { kNone, kCutOff, kDamaged };

  struct Event {
    std::uint64_t tick = 0;
    Kind kind = Kind::kOther;
    MidiMessage message;
    std::string system_exclusive;  ///< The bytes between F0 and F7.
    std::uint32_t microseconds_per_beat = 0;

    /// As the track has last stated them. The views are into the file's bytes.
    int port = 0;
    std::string_view track_name, device_name;
  };

  /// `bytes` must outlive the track.
  explicit MidiTrack(std::string_view bytes) : bytes_(bytes) {}

  /// Moves to the next event. False at the end, or at a fault that hides the rest.
  bool advance();

  const Event& event() const { return event_; }
  void set_port(int port) { event_.port = port; }
  Fault fault() const { return fault_; }

 private:
  std::string_view take(std::size_t count);
  std::uint8_t take_byte();
  std::uint32_t take_variable_length();

  void read_channel_message(std::uint8_t first);
  void read_system_exclusive(bool is_first_packet);
  void read_meta_event();

  std::string_view bytes_;
  Event event_;
  std::uint8_t running_status_ = 0;
  std::optional<std::string> unfinished_exclusive_;
  bool has_ended_ = false;
  Fault fault_ = Fault::kNone;
};

/// The number of data bytes that follow a channel message's status byte.
constexpr int data_bytes_after(std::uint8_t status) { return (status & 0xE0) == 0xC0 ? 1 : 2; }

constexpr bool starts_note(MidiMessage message) {
  return (message.status & 0xF0) == 0x90 && message.data2 > 0;
}

std::uint32_t read_big_endian(std::string_view bytes);

}  // namespace aliquot
