#pragma once

#include "design/preset/preset.h"

namespace aliquot {

/// Gives this decay to the note whose pitch is nearest to `fundamental_hz`. Throws InputError if the
/// instrument has no such note.
void set_decay(Preset& preset, double fundamental_hz, const DecayPolynomial& decay);

}  // namespace aliquot
