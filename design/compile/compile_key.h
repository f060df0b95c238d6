#pragma once

#include <vector>

#include "design/compile/board_response.h"
#include "design/compile/compile_note.h"
#include "design/instrument/piano_description.h"
#include "design/instrument/voicing.h"
#include "engine/piano/piano_model.h"

namespace aliquot {

/// What all the keys of one piano are compiled against.
struct KeyContext {
  const PianoDescription& piano;
  const Voicing& voicing;
  const BoardResponse& board;
  double rate_hz;
  bool is_tuned_as_recorded;
};

/// MIDI `key` sounding `note` with its first partial at `frequency_hz`.
KeyModel compile_key(PianoNote note, int key, double frequency_hz, const KeyContext& context);

/// What a damper that takes `decay_per_s` from a string's first partial does to the rest.
StringDamper string_damper(const DamperDescription& dampers, double decay_per_s, double first_hz);

/// Fills in how velocity drives hammers and knock.
void compile_velocities(const KeyContext& context, PianoModel& model);

/// What a note that describes no partials is given: its hammer's spectrum, combed by the strike point.
std::vector<Partial> plain_partials(const PianoNote& note, const PianoDescription& piano, double rate_hz);

/// The momentum that one blow gives the string in each frame.
std::vector<float> hammer_impulses(const HammerModel& model, double speed_m_s, double rate_hz);

}  // namespace aliquot
