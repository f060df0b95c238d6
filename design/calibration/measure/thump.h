#pragma once

#include <vector>

#include "design/math/audio.h"

namespace aliquot {

inline constexpr double kThumpS = 0.36, kThumpStepS = 0.01;

/// The course of a note's power below its first partial, in steps from its onset. Empty if the note is too
/// low or too short for that.
std::vector<double> measure_thump(const Audio& audio, double first_hz);

}  // namespace aliquot
