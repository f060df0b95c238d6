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
