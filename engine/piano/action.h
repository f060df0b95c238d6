#pragma once

#include <array>
#include <cstdint>

#include "engine/core/constants.h"

namespace aliquot {

/// Which keys are down or latched, and so how far each damper is raised. Keys count from A0.
class Action {
 public:
  /// The clock by which an overlapping note is told from one whose note-off was lost.
  void set_time(double now_s) noexcept { now_s_ = now_s; }

  /// Notes that MIDI `note` on `channel` has pressed `key`.
  void press(int channel, int note, int key) noexcept;

  /// Ends one of the note's presses. Returns the key if that lets it rise, and otherwise -1.
  int release(int channel, int note) noexcept;

  /// The key that the note is holding down, or -1.
  int key_held_by(int channel, int note) const noexcept;

  void set_sostenuto(float depth) noexcept;
  void set_sustain_lift(float lift) noexcept { sustain_lift_ = lift; }
  void release_all() noexcept;

  bool is_down(int key) const noexcept { return presses_[key] > 0; }
  bool is_held(int key) const noexcept { return is_down(key) || latched_[key]; }
  float lift(int key) const noexcept { return is_held(key) ? 1 : sustain_lift_; }
  float sustain_lift() const noexcept { return sustain_lift_; }

 private:
  struct Note {
    std::uint8_t presses = 0;
    std::uint8_t key = 0;
    float overlap_s = 0;  ///< For how long after the last press a note-off may belong to the one before.
    double pressed_s = 0;
  };
  std::array<std::array<Note, kMidiKeys>, kMidiChannels> notes_{};
  std::array<int, kPianoKeys> presses_{};
  std::array<bool, kPianoKeys> latched_{};
  double now_s_ = 0;
  float sustain_lift_ = 0;
  bool sostenuto_ = false;
};

}  // namespace aliquot
