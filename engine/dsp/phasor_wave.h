#pragma once

#include <span>

#include "engine/dsp/spectral_mix.h"

namespace aliquot {

/// Adds the real parts of the phasors as they turn on, undamped, onto `wave`: kTickFrames means of
/// `decimation` samples each, a power of two. The modes must be in rising order. Those too high for that rate
/// are left out.
void add_phasor_wave(std::span<const PhasorPack> packs, int decimation, float* wave) noexcept;

}  // namespace aliquot
