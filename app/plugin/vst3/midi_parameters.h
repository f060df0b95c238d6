#pragma once

#include <cstdint>
#include <optional>

#include "engine/core/constants.h"
#include "engine/core/midi_message.h"

namespace aliquot::plugin::vst3 {

/// VST3 has no MIDI controllers. A host turns each channel's into hidden parameters, and we turn them back.
struct MidiParameter {
  static constexpr int kPressure = 128, kBend = 129, kProgram = 130, kPerChannel = 131;
  static constexpr int kCount = kMidiChannels * kPerChannel;
  static constexpr std::uint32_t kFirstId = 1000;

  static std::optional<MidiParameter> with_id(std::uint32_t id) noexcept;
  std::uint32_t id() const noexcept { return kFirstId + channel * kPerChannel + controller; }

  /// The value that changes nothing, for hosts that send every parameter when they open a project.
  double resting_value() const noexcept;
  MidiMessage message(double value) const noexcept;

  /// Each parameter comes in a list of its own, which loses the order of those on one frame. This puts a
  /// reset first, and the number of a registered parameter before its value.
  int rank() const noexcept;

  int channel = 0, controller = 0;
};

}  // namespace aliquot::plugin::vst3
