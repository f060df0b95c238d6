#pragma once

#include <vector>

#include "design/instrument/note_description.h"
#include "design/instrument/piano_action.h"
#include "engine/piano/piano_model.h"

namespace aliquot {

struct PianoNote : NoteDescription {
  HammerModel hammer;
  double strike_position = 0.125;  ///< As a share of the string's length.
  std::vector<ClatterPoint> clatter{};
};

struct HammerSpeed {
  double velocity = 0;
  double speed_m_s = 0;
};

struct PianoDescription {
  /// In rising order of key. Keys in between take after their neighbours.
  std::vector<PianoNote> notes;
  std::vector<HammerSpeed> hammer_speeds;
  DamperDescription dampers;
  ActionNoises noises;

  /// The amplitude that a string of ordinary decay takes up when it is driven at its own frequency.
  double sympathetic_coupling = 0.22;

  /// The same for the undamped lengths of treble string beyond the bridge.
  double duplex_coupling = 0.1;

  /// How hard a key's knock shakes the free strings, against its strings' steady sound.
  double knock_coupling = 5.5;

  ResonanceDescription resonance{};
  SoftPedalDescription soft_pedal{};

  /// The time in which the knock's noise builds up, while the attack's modes give its start.
  double knock_noise_rise_s = 0;
};

/// The hammer's speed for any velocity: a power law between the points, falling away
/// below the first towards a blow that hardly reaches the string.
double hammer_speed_m_s(const std::vector<HammerSpeed>& points, double velocity);

}  // namespace aliquot
