#pragma once

#include <array>

#include "engine/dsp/delayed_noise.h"

// What a piano's mechanism and free strings do. docs/piano.md says what each default was fitted to.

namespace aliquot {

struct DamperDescription {
  int first_undamped_key = 89;
  double bass_t60_s = 1.5;  ///< Of A0's first partial under its damper.
  double treble_t60_s = 0.235;
  double fall_s = 0.009;

  /// High partials die faster by this many times the first one's rate. They lie above both
  /// `high_above_hz` and the fourth partial.
  double high_excess = 1.06;
  double high_above_hz = 600;

  /// The values of CC 64 between which the pedal lifts the dampers.
  double pedal_touches = 34, pedal_clears = 96;

  /// What the hammer of a second, equal blow takes from the ringing string.
  double restrike_loss_db = 5.2;
};

/// What the soft pedal does when it is fully down.
struct SoftPedalDescription {
  double felt_octaves = -1.2;  ///< The change in the felt's stiffness.
  double string_db = -3.5;     ///< The change in the prompt sound,
  double beats_db = -0.7;      ///< and in the unison's other modes.
};

/// Resonance is described at the octaves 62.5 Hz to 4 kHz.
inline constexpr int kResonanceOctaves = 7;
inline constexpr double kLowestResonanceOctaveHz = 62.5;

/// The colour and course of sympathetic resonance. PianoDescription's couplings set its level.
struct ResonanceDescription {
  std::array<double, kResonanceOctaves> colour_db{3.5, -3.6, -3, -10.1, -12.9, -11.3, -11.9};

  /// A note drives the free strings 1 + halo times as hard at its start, for about `halo_s`.
  double halo = 17.6, halo_s = 0.05;

  /// The decay rate of a string that rings along, against that of its prompt sound.
  double decay_share = 0.7;

  double colour_db_at(double frequency_hz) const;
};

inline constexpr double kPedalRingAtS = 1;

/// The power of the strings in each diffuse band, as it is heard kPedalRingAtS after a brisk pedal.
DiffuseBandGains usual_pedal_ring();

/// The mechanism's noises at an average speed, without the body's broad response.
struct ActionNoises {
  DiffuseBurst key_release{}, damper_fall{}, pedal_down{}, pedal_up{};

  /// The thumps that follow each.
  DelayedBursts later_key_release{}, later_pedal_down{}, later_pedal_up{};

  DiffuseBandGains pedal_ring = usual_pedal_ring();
};

}  // namespace aliquot
