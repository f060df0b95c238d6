#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "design/calibration/calibrate.h"
#include "design/calibration/input/find_notes.h"

namespace aliquot {

/// A calibration from files to files, as the command line and the panel run it.
struct CalibrationJob {
  std::vector<std::filesystem::path> inputs;  ///< Folders, SFZ maps, tables of notes or sound files.
  std::string base;                           ///< A preset's name or file.
  std::filesystem::path output;

  /// Each may be empty. The name then comes from the output's.
  std::filesystem::path report{}, balance{}, noises{};
  std::string name{}, description{}, credits{};

  /// As in CalibrationOptions: returning false cancels.
  std::function<bool(double share, const std::string& activity)> progress{};

  /// Told each notice as soon as it is known, on the calling thread.
  std::function<void(const std::string&)> notice{};

  NoteChoices choices{};
};

/// Writes the preset and then the report, each whole or not at all. Throws InputError, or
/// CalibrationCancelled before it has written anything.
Calibration run_calibration(const CalibrationJob& job);

}  // namespace aliquot
