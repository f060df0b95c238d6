#pragma once

#include <array>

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

/// Left alone, a loop will give out the sum of Re(phasor * z^n) over all its poles. The two must have one
/// design.
std::array<ComplexLanes, 2> loop_phasors(const std::array<Waveguide::State, 2>& loops,
                                         const PoleLanes& poles) noexcept;

}  // namespace aliquot
