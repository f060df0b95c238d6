#pragma once

#include "design/preset/preset.h"

// Puts a fitted part into a preset. Each install function throws InputError, leaving the preset as it was, if
// the part does not suit it.

namespace aliquot {

enum class BodySlot { kFirst, kSecond };

/// A knock without a force channel has the knuckle's dull spectrum. With kPresets the new body brings only
/// its peaks and notches, and its shape over whole octaves is that of the preset's first body.
enum class BodyColour { kOwn, kPresets };

/// A knock's level is arbitrary, so the new body takes that of the preset's first. Returns the gain in dB.
double install_body(Preset& preset, Body body, BodySlot slot = BodySlot::kFirst,
                    BodyColour colour = BodyColour::kOwn);

/// The gains stay as measured. compile_sympathetic() keeps a steady tone from driving them too hard.
void install_pedal_resonance(Preset& preset, PedalResonance pedal);

/// The largest difference in level between two bodies, over the octaves from 63 Hz to 4 kHz.
double colour_difference_db(const Body& first, const Body& second);

}  // namespace aliquot
