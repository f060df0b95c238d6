#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "engine/core/midi_message.h"

namespace aliquot {

/// The universal SysEx messages that the synth obeys travel as short messages, the low seven bits
/// first, under statuses that MIDI leaves undefined. Never send those to a port or a file.
inline constexpr std::uint8_t kMasterFineTuning = 0xF4;
inline constexpr std::uint8_t kMasterCoarseTuning = 0xF5;
inline constexpr std::uint8_t kMasterVolume = 0xF9;
inline constexpr std::uint8_t kGeneralMidiReset = 0xFD;

/// A tuning message is too long for that, and travels two bytes at a time: first under kExclusiveStart, then
/// under kExclusiveMore, up to and including its closing F7.
inline constexpr std::uint8_t kExclusiveStart = 0xF0;
inline constexpr std::uint8_t kExclusiveMore = 0xF7;

/// GS counts the drum channel first.
constexpr int channel_of_gs_part(int part) { return part == 0 ? 9 : part <= 9 ? part - 1 : part; }

/// Whether the bytes after F0 belong to the MIDI Tuning Standard, or are GS scale tuning.
inline bool is_tuning_message(std::span<const std::uint8_t> bytes) noexcept {
  if (bytes.size() < 7) return false;
  if (bytes[0] == 0x7E || bytes[0] == 0x7F) return bytes[2] == 8;
  return bytes[0] == 0x41 && bytes[2] == 0x42 && bytes[3] == 0x12 && bytes[4] == 0x40 && bytes[5] >> 4 == 1 &&
         bytes[6] >> 4 == 4;
}

/// `bytes` may include the opening F0 and the closing F7.
inline std::optional<MidiMessage> from_system_exclusive(std::span<const std::uint8_t> bytes) noexcept {
  constexpr std::uint8_t kNonRealTime = 0x7E, kRealTime = 0x7F, kGeneralMidi = 9, kDeviceControl = 4;
  if (!bytes.empty() && bytes[0] == 0xF0) bytes = bytes.subspan(1);
  if (bytes.size() >= 4 && bytes[0] == kNonRealTime && bytes[2] == kGeneralMidi)
    return MidiMessage{kGeneralMidiReset};
  if (bytes.size() < 6 || bytes[0] != kRealTime || bytes[2] != kDeviceControl) return std::nullopt;
  if (bytes[3] == 1) return MidiMessage{kMasterVolume, bytes[4], bytes[5]};
  if (bytes[3] == 3) return MidiMessage{kMasterFineTuning, bytes[4], bytes[5]};
  if (bytes[3] == 4) return MidiMessage{kMasterCoarseTuning, bytes[4], bytes[5]};
  return std::nullopt;
}

}  // namespace aliquot
