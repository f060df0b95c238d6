#pragma once

#include "design/calibration/common/calibration.h"

namespace aliquot {

Calibration calibrate_piano(const std::vector<NoteSource>& sources, const Preset& base,
                            const CalibrationOptions& options);

}  // namespace aliquot
