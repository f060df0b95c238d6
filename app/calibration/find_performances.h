#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "design/calibration/common/performance_source.h"

namespace aliquot {

struct SortedInputs {
  std::vector<PerformanceSource> performances;
  std::vector<std::filesystem::path> notes;  ///< What is left for find_notes().
  std::vector<std::string> notices;
};

/// A sound file with a MIDI file of the same name beside it is a performance, unless that holds only a few
/// notes. Either of the two may be given, or their folder.
SortedInputs find_performances(const std::vector<std::filesystem::path>& inputs);

}  // namespace aliquot
