#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "engine/core/constants.h"
#include "engine/core/midi_message.h"

namespace aliquot {

/// Follows the MIDI Tuning Standard and GS scale tuning. Never allocates.
class KeyTunings {
 public:
  enum class Change { kNone, kForNewNotes, kForAllNotes };

  /// Takes the packets that for_each_message() makes of a tuning message.
  Change receive(MidiMessage packet) noexcept;

  /// RPN 4 and 3. A channel starts at bank 0, program 0.
  void select(int channel, int bank, int program) noexcept { selected_[channel] = bank << 7 | program; }

  /// How far the key lies from equal temperament.
  float semitones(int channel, int key) const noexcept;

  void reset() noexcept;

 private:
  using Bytes = std::span<const std::uint8_t>;

  struct Program {
    int number = -1;  ///< Bank and program.
    std::array<float, kMidiKeys> semitones{};
  };

  Change obey(Bytes message) noexcept;
  bool tune_program(int format, Bytes data) noexcept;
  bool tune_scales(int bytes_per_note, Bytes data) noexcept;
  bool tune_gs_scale(Bytes data) noexcept;
  Program& program(int number) noexcept;

  std::array<std::uint8_t, 520> message_{};  ///< The longest changes 127 single notes.
  std::size_t length_ = 0;
  std::array<Program, 16> programs_;  ///< One more replaces the oldest.
  std::size_t programs_made_ = 0;
  std::array<int, kMidiChannels> selected_{};
  std::array<std::array<float, 12>, kMidiChannels> scales_semitones_{};
};

}  // namespace aliquot
