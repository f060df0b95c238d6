#pragma once

#include "design/calibration/common/calibration.h"

namespace aliquot {

Calibration calibrate_guitar(const std::vector<NoteSource>& sources, const Preset& base,
                             const CalibrationOptions& options);

}  // namespace aliquot
