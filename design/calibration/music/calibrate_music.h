#pragma once

#include "design/calibration/common/calibration.h"
#include "design/calibration/common/performance_source.h"

namespace aliquot {

/// Improves `result.preset` from performances, and adds to its notices and verdict. The keys in `result.keys`
/// were calibrated from notes of the same piano. `base` is what the verdict compares with. A pair that does
/// not match is skipped with a notice. Throws InputError if that leaves nothing to calibrate from.
void calibrate_from_music(const std::vector<PerformanceSource>& sources, const Preset& base,
                          const CalibrationOptions& options, Calibration& result);

}  // namespace aliquot
