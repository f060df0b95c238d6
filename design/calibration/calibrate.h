#pragma once

#include <vector>

#include "design/calibration/common/calibration.h"
#include "design/calibration/common/performance_source.h"

namespace aliquot {

/// Learns an instrument of the base preset's kind from its notes, on every core. The base supplies
/// whatever the recordings cannot. Throws InputError if no note is usable.
Calibration calibrate(const std::vector<NoteSource>& sources, const Preset& base,
                      const CalibrationOptions& options = {});

/// The same for a piano from performances, after any notes. A performance whose MIDI does not match its
/// recording is skipped with a notice.
Calibration calibrate(const std::vector<NoteSource>& notes,
                      const std::vector<PerformanceSource>& performances, const Preset& base,
                      const CalibrationOptions& options = {});

}  // namespace aliquot
