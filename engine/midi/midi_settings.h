#pragma once

#include <array>

namespace aliquot {

/// How to read a player's controller.
struct MidiSettings {
  int transpose_semitones = 0;
  int only_channel = -1;  ///< From 0, or -1 for all.
  float bend_range_semitones = 2;
  bool pedal_inverted = false;
  int pedal_low = 0;
  int pedal_high = 127;

  /// The velocity to play for each one received.
  std::array<float, 128> velocity_curve = [] {
    std::array<float, 128> identity{};
    for (int velocity = 0; velocity < 128; ++velocity) identity[velocity] = static_cast<float>(velocity);
    return identity;
  }();
};

}  // namespace aliquot
