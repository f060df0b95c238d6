#pragma once

#include "design/calibration/calibrate.h"

namespace aliquot {

Calibration calibrate_guitar(const std::vector<NoteSource>& sources, const Preset& base,
                             const CalibrationOptions& options);

}  // namespace aliquot
