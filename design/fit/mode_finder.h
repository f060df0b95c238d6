#pragma once

#include <span>
#include <vector>

#include "design/fit/poles.h"

namespace aliquot {

/// The ways to measure a mode in Smith's "Mode Extraction Techniques".
enum class ModeMethod {
  kPeaks,             ///< The interpolated peak and its half-power width.
  kEquationError,     ///< A resonator fitted to the spectrum, weighted around the peak.
  kPrediction,        ///< The nearest pole of a linear predictor.
  kWarpedPrediction,  ///< The same on the Bark scale.
  kDecay,             ///< Lines through the mode's level and phase over time.
  kLate,              ///< The peaks of the late response, where the damped modes have died.
};

/// Up to `count` of the modes that are loudest late in a response, the loudest first.
std::vector<Pole> find_modes(std::span<const double> response, double rate_hz, int count,
                             ModeMethod method = ModeMethod::kEquationError);

}  // namespace aliquot
