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
  bool dampers_glide = true;  ///< If not, their gains and cuts stay as they are.
};

/// Has the dampers glide to their targets, or puts them there if the first `lanes` have all but arrived.
void settle_dampers(WaveguidePack& pack, int lanes) noexcept;

/// Each lane's samples for one call. All have room for whole vectors, and spare lanes point somewhere
/// harmless.
struct WaveguideRows {
  std::array<const float*, kLanes> exits;  ///< What leaves the delay line.
  std::array<float*, kLanes> entrances;    ///< What goes into it.
  std::array<const float*, kLanes> forces;
  std::array<float*, kLanes> outputs;  ///< Copies of the entrances, which may overwrite the forces.
  bool has_forces = false;
};

/// How many lanes of a pack the running SIMD target uses.
int waveguide_pack_lanes() noexcept;

/// Sends each of `frames` vectors of waves, in place, through the pack's filters.
void filter_waveguide_pack(WaveguidePack& pack, Lanes* waves, int frames) noexcept;

/// Runs the first `strings` loops, in steps that must be no longer than the shortest line.
void run_waveguide_pack(WaveguidePack& pack, const WaveguideRows& rows, int strings, int step_frames,
                        int frames) noexcept;

}  // namespace aliquot
