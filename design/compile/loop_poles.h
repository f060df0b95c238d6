#pragma once

#include <span>
#include <vector>

#include "design/compile/waveguide_design.h"
#include "engine/dsp/resonator_bank.h"

namespace aliquot {

/// The pole of each mode, for the loop as the engine runs it, with its answer to an impulse as
/// its left gain. Empty if any cannot be found.
std::vector<Resonance> loop_poles(const WaveguideModel& model, std::span<const LoopMode> modes);

}  // namespace aliquot
