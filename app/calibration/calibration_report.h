#pragma once

#include <functional>
#include <span>
#include <string>

#include "design/calibration/calibrate.h"

namespace aliquot {

/// An HTML page of the instrument across its keys, with each recording beside the model's note.
/// Throws CalibrationCancelled when `progress` returns false.
std::string calibration_report(const Calibration& calibration, std::span<const NoteSource> sources,
                               const std::function<bool(double)>& progress);

/// How many recordings were used.
std::size_t count_takes(const Calibration& calibration);

/// "6 recordings of 3 keys"
std::string describe_takes(const Calibration& calibration);

/// Their mean error against the model.
double mean_error_db(const Calibration& calibration);

}  // namespace aliquot
