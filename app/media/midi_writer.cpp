#include "app/media/midi_writer.h"

#include <algorithm>
#include <cmath>

#include "app/media/midi_track.h"
#include "engine/midi/system_exclusive.h"

namespace aliquot {
namespace {

constexpr std::uint32_t kTicksPerBeat = 960;
constexpr std::uint32_t kMicrosecondsPerBeat = 500000;
constexpr double kTicksPerSecond = kTicksPerBeat * 1e6 / kMicrosecondsPerBeat;
constexpr long long kLongestDelta = (1 << 28) - 1;

std::string big_endian(std::size_t value, int byte_count) {
  std::string bytes;
  for (int i = byte_count - 1; i >= 0; --i) bytes += static_cast<char>(value >> (8 * i));
  return bytes;
}

std::string variable_length(long long value) {
  std::string bytes(1, static_cast<char>(value & 0x7F));
  while ((value >>= 7) > 0) bytes.insert(bytes.begin(), static_cast<char>(value | 0x80));
  return bytes;
}

std::string event_bytes(MidiMessage message) {
  const std::string data = big_endian(message.data1, 1) + big_endian(message.data2, 1);
  switch (message.status) {
    case kGeneralMidiReset:
      return "\xF0\x05\x7E\x7F\x09\x01\xF7";
    case kMasterVolume:
      return "\xF0\x07\x7F\x7F\x04\x01" + data + '\xF7';
    case kMasterFineTuning:
      return "\xF0\x07\x7F\x7F\x04\x03" + data + '\xF7';
    case kMasterCoarseTuning:
      return "\xF0\x07\x7F\x7F\x04\x04" + data + '\xF7';
    default:
      return big_endian(message.status, 1) + data.substr(0, data_bytes_after(message.status));
  }
}

/// Adds a packet of a long system exclusive message to `bytes`, and says whether that has completed them.
bool join_packet(MidiMessage packet, std::string& bytes) {
  if (packet.status == kExclusiveStart || bytes.ends_with('\xF7')) bytes.clear();
  if (packet.status != kExclusiveStart && bytes.empty()) return false;
  bytes += static_cast<char>(packet.data1);
  if (!bytes.ends_with('\xF7')) bytes += static_cast<char>(packet.data2);
  return bytes.ends_with('\xF7');
}

}  // namespace

std::string encode_midi_file(std::span<const Cue> cues) {
  std::string track = variable_length(0) + "\xFF\x51\x03" + big_endian(kMicrosecondsPerBeat, 3);
  long long now = 0;
  std::string exclusive;
  for (const auto& [seconds, message] : cues) {
    const bool is_packet = message.status == kExclusiveStart || message.status == kExclusiveMore;
    if (is_packet && !join_packet(message, exclusive)) continue;
    const long long delta = std::clamp(std::llround(seconds * kTicksPerSecond) - now, 0LL, kLongestDelta);
    now += delta;
    track += variable_length(delta) +
             (is_packet ? '\xF0' + variable_length(std::ssize(exclusive)) + exclusive : event_bytes(message));
  }
  track += variable_length(0) + "\xFF\x2F" + variable_length(0);
  return "MThd" + big_endian(6, 4) + big_endian(0, 2) + big_endian(1, 2) + big_endian(kTicksPerBeat, 2) +
         "MTrk" + big_endian(track.size(), 4) + track;
}

}  // namespace aliquot
