#include "app/media/midi_track.h"

#include <algorithm>

namespace aliquot {
namespace {

constexpr std::uint8_t kTrackName = 0x03;
constexpr std::uint8_t kDeviceName = 0x09;
constexpr std::uint8_t kPortNumber = 0x21;
constexpr std::uint8_t kEndOfTrack = 0x2F;
constexpr std::uint8_t kSetTempo = 0x51;

}  // namespace

std::uint32_t read_big_endian(std::string_view bytes) {
  std::uint32_t value = 0;
  for (const char byte : bytes) value = value << 8 | static_cast<std::uint8_t>(byte);
  return value;
}

std::string_view MidiTrack::take(std::size_t count) {
  if (count > bytes_.size() && fault_ == Fault::kNone) fault_ = Fault::kCutOff;
  const std::string_view taken = bytes_.substr(0, count);
  bytes_.remove_prefix(taken.size());
  return taken;
}

std::uint8_t MidiTrack::take_byte() { return static_cast<std::uint8_t>(read_big_endian(take(1))); }

std::uint32_t MidiTrack::take_variable_length() {
  std::uint32_t value = 0;
  for (int i = 0; i < 4; ++i) {
    const std::uint8_t byte = take_byte();
    value = value << 7 | (byte & 0x7F);
    if (byte < 0x80) return value;
  }
  fault_ = Fault::kDamaged;
  return 0;
}

bool MidiTrack::advance() {
  if (has_ended_ || bytes_.empty() || fault_ != Fault::kNone) return false;
  event_.tick += take_variable_length();
  event_.kind = Kind::kOther;
  const std::uint8_t first = take_byte();
  if (fault_ != Fault::kNone) return false;

  if (first < 0xF0) {
    read_channel_message(first);
  } else if (first == 0xF0 || first == 0xF7) {
    read_system_exclusive(first == 0xF0);
  } else if (first == 0xFF) {
    read_meta_event();
  } else {
    // System common and real-time messages do not belong in a file, but some recorders leave them in.
    take(first == 0xF2 ? 2 : first == 0xF1 || first == 0xF3 ? 1 : 0);
  }
  return fault_ == Fault::kNone;
}

void MidiTrack::read_channel_message(std::uint8_t first) {
  if (first >= 0x80) running_status_ = first;
  if (running_status_ == 0) {
    fault_ = Fault::kDamaged;
    return;
  }
  const std::uint8_t data1 = first >= 0x80 ? take_byte() : first;
  const std::uint8_t data2 = data_bytes_after(running_status_) == 2 ? take_byte() : 0;
  // Some sequencers let a scaled velocity overflow its seven bits.
  event_.message = {running_status_, data1, std::min<std::uint8_t>(data2, 0x7F)};
  if (data1 < 0x80) event_.kind = Kind::kChannel;
}

void MidiTrack::read_system_exclusive(bool is_first_packet) {
  const std::string_view packet = take(take_variable_length());
  if (is_first_packet) unfinished_exclusive_.emplace();
  if (!unfinished_exclusive_) return;  // An escape, which carries raw bytes for some other device.
  unfinished_exclusive_->append(packet);
  if (!packet.ends_with('\xF7')) return;
  unfinished_exclusive_->pop_back();
  event_.kind = Kind::kSystemExclusive;
  event_.system_exclusive = std::move(*unfinished_exclusive_);
  unfinished_exclusive_.reset();
}

void MidiTrack::read_meta_event() {
  const std::uint8_t type = take_byte();
  const std::string_view data = take(take_variable_length());
  has_ended_ = type == kEndOfTrack;
  if (type == kTrackName) event_.track_name = data;
  if (type == kPortNumber && data.size() == 1) event_.port = data[0] & 0x7F;
  if (type == kDeviceName) {
    event_.device_name = data;
    event_.kind = Kind::kDeviceName;
  }
  if (type != kSetTempo || data.size() < 3) return;
  event_.microseconds_per_beat = read_big_endian(data.substr(0, 3));
  if (event_.microseconds_per_beat > 0) event_.kind = Kind::kTempo;
}

}  // namespace aliquot
