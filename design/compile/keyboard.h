#pragma once

#include "design/instrument/piano_description.h"

namespace aliquot {

/// The described note if there is one for `key`, and otherwise a blend of its neighbours.
PianoNote note_for_key(const PianoDescription& piano, int key);

/// The key's first partial as recorded. Between described notes it follows the trend of the tuning,
/// so that one string that was out of tune does not take its neighbours along.
double recorded_hz(const PianoDescription& piano, int key);

double inharmonicity_at(const PianoDescription& piano, int key);

}  // namespace aliquot
