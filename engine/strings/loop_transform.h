#pragma once

#include "engine/dsp/resonator_bank.h"
#include "engine/strings/waveguide.h"

namespace aliquot {

struct ComplexLanes {
  Lanes real{}, imaginary{};
};

/// kLanes poles z of a loop.
struct PoleLanes {
  ComplexLanes step;  ///< 1 - 1 / z, which unlike z keeps its precision in `float`.
  ComplexLanes gain;  ///< The phasor that a unit impulse into the loop gives each.
};

/// Left alone, the loop will give out the sum of Re(phasor * z^n) over all its poles.
ComplexLanes loop_phasors(const Waveguide::State& loop, const PoleLanes& poles) noexcept;

}  // namespace aliquot
