#pragma once

#include <vector>

#include "design/calibration/common/calibration.h"

namespace aliquot {

/// Learns an instrument of the base preset's kind from its notes, on every core. The base supplies
/// whatever the recordings cannot. Throws InputError if no note is usable.
Calibration calibrate(const std::vector<NoteSource>& sources, const Preset& base,
                      const CalibrationOptions& options = {});

}  // namespace aliquot
