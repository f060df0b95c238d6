#pragma once

#include <memory>

#include "design/preset/preset.h"
#include "engine/synth/sound.h"

namespace aliquot {

inline constexpr double kLowestRateHz = 22'050;
inline constexpr double kHighestRateHz = 192'000;

/// Designs every filter of the preset, for Synth::set_sound(). Throws InputError.
std::unique_ptr<Sound> compile(const Preset& preset, double rate_hz);

/// A sound without an instrument, which takes no time to make. It is enough after a change to the
/// velocity curve, or to parameters for which Voicing::same_instrument() holds.
std::unique_ptr<Sound> compile_settings(const Preset& preset);

/// The velocity that is played for each one received.
double played_velocity(const Curve& velocity_curve, int received);

}  // namespace aliquot
