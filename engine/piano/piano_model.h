#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/dsp/diffuse_noise.h"
#include "engine/dsp/parallel_filter.h"
#include "engine/dsp/resonator_bank.h"
#include "engine/piano/hammer.h"
#include "engine/strings/knock.h"
#include "engine/strings/touch.h"
#include "engine/strings/waveguide.h"

namespace aliquot {

struct DamperModel {
  bool present = true;
  double decay_per_s = 20;  ///< What the lowered damper adds at the first partial.
  double fall_s = 0.012;    ///< Its time constant at an average release velocity.
};

/// Everything that one key sets in motion.
struct KeyModel {
  bool mapped = false;  ///< False where a keyboard mapping gives the key no pitch.
  int source_key =
      0;  ///< Whose strings it has: another key's, where a tuning sends it far from its own pitch.
  HammerModel hammer;
  DamperModel damper;
  TouchCurve touch;

  /// The FIR filter from hammer to string, which gives each partial its level, phase and rise.
  std::vector<float> partial_taps{0};
  WaveguideModel string;
  float left_gain = 0, right_gain = 0;

  /// The unison's other modes, driven by the same force as the waveguide.
  std::vector<Resonance> beats;

  /// Phantom partials and longitudinal modes, driven by the force times the strength of the blow.
  std::vector<Resonance> phantoms;

  KnockModel knock;
  float jolt = 0;  ///< The impulse, in full scale times seconds, with which the knock shakes other strings.

  DiffuseBurst release_noise{}, damper_noise{};
};

/// The modes that belong to one key in the sympathetic bank.
struct SympatheticKeyModel {
  std::vector<Resonance> low;   ///< At the bank's reduced rate.
  std::vector<Resonance> high;  ///< At the full rate.
};

struct SympatheticModel {
  double low_rate_hz = 12000;
  int decimation = 4;  ///< A power of two from 2 to kTickFrames.
  std::array<SympatheticKeyModel, kPianoKeys> keys;
  std::vector<Resonance> duplex;  ///< Undamped lengths of string beyond the bridge, at the full rate.
  std::array<std::array<float, kBridgeRegions>, kBridgeRegions> region_gains{};  ///< [to][from]
  float pedal_impulse = 0;  ///< What the dampers leave in the strings as a brisk pedal lifts them.
};

struct PianoModel {
  double rate_hz = 48000;
  std::size_t lineage = 0;  ///< Equal for voicings of one instrument, which continue each other's notes.
  std::array<KeyModel, kPianoKeys> keys;
  std::array<float, kMidiKeys + 1> hammer_speeds_m_s{};  ///< By velocity.
  std::array<float, kMidiKeys + 1> knock_gains{};        ///< By velocity.
  float reference_speed_m_s = 1;                         ///< Where phantoms have their designed level.
  SympatheticModel sympathetic;
  ParallelFilterModel board;
  double board_decay_scale = 1;
  DiffuseBurst pedal_down_noise{}, pedal_up_noise{};
  float variation = 1;  ///< Scales how much repeated notes differ.
  std::uint64_t seed = 0;
};

}  // namespace aliquot
