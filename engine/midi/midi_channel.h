#pragma once

#include <array>
#include <cstdint>

#include "engine/core/constants.h"

namespace aliquot::midi {

enum Controller {
  kDataEntry = 6,
  kVolume = 7,
  kPan = 10,
  kExpression = 11,
  kDataEntryLsb = 38,
  kSustain = 64,
  kSostenuto = 66,
  kSoft = 67,
  kVelocityPrefix = 88,
  kReverbSend = 91,
  kDataIncrement = 96,
  kDataDecrement = 97,
  kNrpnLsb = 98,
  kNrpnMsb = 99,
  kRpnLsb = 100,
  kRpnMsb = 101,
  kAllSoundOff = 120,
  kResetAllControllers = 121,
  kAllNotesOff = 123,
};

enum Registered { kBendRange, kFineTuning, kCoarseTuning, kTuningProgram, kTuningBank };

inline constexpr int kCentre = 8192;  ///< Of a 14-bit value.
inline constexpr std::int8_t kNeverSent = -1;

struct HeldKey {
  std::uint8_t sounding_key = 0;
  std::uint8_t count = 0;
};

/// What one channel has been sent.
struct Channel {
  Channel() { controllers.fill(kNeverSent); }
  int controller_or(int number, int fallback) const noexcept {
    return controllers[number] < 0 ? fallback : controllers[number];
  }

  std::array<std::int8_t, 128> controllers;
  std::array<HeldKey, kMidiKeys> held{};
  int held_count = 0;
  int program = 0;
  bool has_program = false;
  bool is_playing = false;
  bool has_played = false;
  bool rpn_is_selected = false;
  std::array<bool, 3> pedal_is_continuous{};  ///< It has been seen part of the way down. Indexed by Pedal.
  int bend = kCentre;
  std::array<int, 5> registered{kNeverSent, kCentre, kCentre, 0, 0};
};

}  // namespace aliquot::midi
