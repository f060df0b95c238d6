#pragma once

#include <span>

#include "design/calibration/common/body_target.h"
#include "design/calibration/notes/key_analysis.h"

namespace aliquot {

/// The peaks and dips that the notes' partials share at the same frequencies, as a stereo body with a
/// mean gain of about 0 dB. Each note keeps its own level and slope.
FittedBody fit_guitar_body(std::span<const KeyAnalysis> keys);

}  // namespace aliquot
