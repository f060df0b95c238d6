#pragma once

#include <vector>

#include "design/instrument/note_description.h"
#include "engine/piano/hammer.h"

namespace aliquot {

struct PianoNote : NoteDescription {
  HammerModel hammer;
  double strike_position = 0.125;  ///< As a share of the string's length.
};

struct HammerSpeed {
  double velocity = 0;
  double speed_m_s = 0;
};

struct DamperDescription {
  int first_undamped_key = 89;
  double bass_t60_s = 0.9;  ///< Of A0's first partial under its damper.
  double treble_t60_s = 0.2;
  double fall_s = 0.009;
};

/// The mechanism's noises at an average speed, without the body's broad response.
struct ActionNoises {
  DiffuseBurst key_release{}, damper_fall{}, pedal_down{}, pedal_up{};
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

  /// How hard a key's knock shakes the free strings. This much leaves them about 30 dB under the knock a
  /// second later; a knock on a real upright's bridge leaves them 14 dB under.
  double knock_coupling = 5.5;
};

/// The hammer's speed for any velocity: a power law between the points, falling away
/// below the first towards a blow that hardly reaches the string.
double hammer_speed_m_s(const std::vector<HammerSpeed>& points, double velocity);

}  // namespace aliquot
