#pragma once

#include <array>
#include <vector>

#include "engine/dsp/resonator_bank.h"
#include "engine/strings/waveguide.h"

namespace aliquot {

/// The filters of up to kLanes strings, a lane each. Shorter cascades are padded with sections
/// that pass their input through.
struct WaveguidePack {
  struct AllpassLanes {
    Lanes coupling{}, loss{}, band{}, low{};
  };
  struct LossLanes {
    Lanes coupling{}, loss{}, direct{}, band_gain{}, low_gain{}, band{}, low{};
  };

  Lanes fraction_coefficient{}, fraction_input{}, fraction_output{};
  Lanes gain{};
  Lanes damper_smoothing{}, damper_low{};
  Lanes damper_gain{}, damper_gain_target{}, damper_cut{}, damper_cut_target{};
  std::array<LossLanes, kMaxLossSections> loss{};
  std::vector<AllpassLanes> dispersion;
  int loss_sections = 0;
  int dispersion_sections = 0;
};

/// How many lanes of a pack the running SIMD target uses.
int waveguide_pack_lanes() noexcept;

/// Sends each of `frames` vectors of waves, in place, through the pack's filters.
void filter_waveguide_pack(WaveguidePack& pack, Lanes* waves, int frames) noexcept;

}  // namespace aliquot
