#pragma once

#include "design/preset/preset.h"

// Puts a fitted part into a preset at a safe level. Each function returns the gain that it applied, in dB,
// and throws InputError, leaving the preset as it was, if the part does not suit it.

namespace aliquot {

enum class BodySlot { kFirst, kSecond };

/// A knock's level is arbitrary, so the new body takes that of the preset's first.
double install_body(Preset& preset, Body body, BodySlot slot = BodySlot::kFirst);

/// A string gives back about as much force as drives it. Two separate knocks can claim far more, and a note
/// that met such a mode would drown the piano, so the modes' gains are limited.
double install_pedal_resonance(Preset& preset, PedalResonance pedal);

}  // namespace aliquot
