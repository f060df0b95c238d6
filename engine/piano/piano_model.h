#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/dsp/delayed_noise.h"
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

/// Depths of the sustain pedal, from 0 to 1. Under the first it takes up slack; over the second the felt is
/// clear of the strings.
struct PedalTravel {
  float touches_dampers = 34.0F / 127;
  float clears_strings = 96.0F / 127;
};

/// Whether a lift of the sustain pedal is taken for a switch's, however short, or for a foot's.
enum class PedalKind { kAuto, kSwitch, kContinuous };

/// The shifted action strikes with unworn felt and misses a string, which then rings out of phase with the
/// others: less prompt sound, and more of the unison's other modes (Weinreich, 1977).
struct SoftPedalModel {
  float felt_octaves = -1.2F;                    ///< The change in the felt's stiffness.
  float string_loss = 0.33F, beat_loss = 0.08F;  ///< Shares of the amplitude.
};

/// The hammer of a softly played key bounces, and knocks a second time.
struct ClatterPoint {
  float velocity = 0;
  float delay_s = 0;
  float gain = 0;  ///< Against the first knock.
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

  /// The filter of a second, equal waveguide, which is heard in opposite phase on the right. It gives each
  /// partial its own place. Empty where they share one.
  std::vector<float> side_taps;

  /// Left and right filters from the hammer to the board: its brief answer while the partials build up. May
  /// be empty.
  std::array<std::vector<float>, 2> attack_taps;

  /// The unison's other modes, driven by the same force as the waveguide.
  std::vector<Resonance> beats;

  /// Phantom partials and longitudinal modes, driven by the force times the strength of the blow.
  std::vector<Resonance> phantoms;

  KnockModel knock;
  float jolt = 0;  ///< The impulse, in full scale times seconds, with which its noise shakes other strings.
  std::vector<ClatterPoint> clatter;  ///< In rising order of velocity.

  SoftPedalModel soft_pedal;
  float restrike_loss_nepers = 0.6F;  ///< What an equal blow's felt takes from the ringing string.

  DiffuseBurst release_noise{}, damper_noise{};

  /// The poles of `string`, as FreePartials takes them. Without them it rings on in its waveguides.
  std::vector<Resonance> partials;
};

/// The modes that belong to one key in the sympathetic bank.
struct SympatheticKeyModel {
  std::vector<Resonance> low;   ///< At the bank's reduced rate.
  std::vector<Resonance> high;  ///< At the full rate.
  std::vector<float> brush;  ///< For each low mode, what the damper leaves in it as a brisk pedal lifts it.
};

struct SympatheticModel {
  double low_rate_hz = 12000;
  int decimation = 4;  ///< A power of two from 2 to kTickFrames.
  std::array<SympatheticKeyModel, kPianoKeys> keys;
  std::vector<Resonance> duplex;  ///< Undamped lengths of string beyond the bridge, at the full rate.
  std::array<std::array<float, kBridgeRegions>, kBridgeRegions> region_gains{};  ///< [to][from]
  float pedal_impulse = 0;  ///< The brush of every mode of a key that has none of its own.
  float string_gain = 1;    ///< How strongly the strings drive the bank, once their halo has gone.
  float knock_gain = 0;     ///< How strongly the modes of the knocks drive the bank.

  /// A note drives the bank 1 + halo times as hard at its start, which sets the strings around each of its
  /// partials ringing. The excess dies with the time constant `halo_s`.
  float halo = 0, halo_s = 0.05F;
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
  double knock_noise_rise_s = 0;
  PedalTravel pedal_travel;
  PedalKind pedal_kind = PedalKind::kAuto;
  DiffuseBurst pedal_down_noise{}, pedal_up_noise{};
  DelayedBursts later_release_noise, later_pedal_down_noise, later_pedal_up_noise;

  /// The part of the strings' ring after the pedal that lies above the bank's modes.
  DiffuseBandGains pedal_ring_noise{};
  double pedal_ring_t60_s = 1;

  float variation = 1;  ///< Scales how much repeated notes differ.
  std::uint64_t seed = 0;
};

}  // namespace aliquot
