#pragma once

#include <array>

#include "design/calibration/measure/auditory_map.h"
#include "design/compile/board_response.h"
#include "engine/dsp/diffuse_noise.h"

namespace aliquot {

/// What each band and stage of the diffuse noise is expected to put in each cell of an auditory map.
struct DiffuseBasis {
  DiffuseBasis(const BoardResponse& board, double first_hz);

  /// For noise that builds up as DiffuseNoise::set_rise() has it.
  DiffuseBasis(const BoardResponse& board, double first_hz, double rise_s);

  std::array<MapColumn, kDiffuseBands> band_shares{};
  std::array<std::array<double, kMapColumns>, kDiffuseStages> time_shares{};
};

}  // namespace aliquot
