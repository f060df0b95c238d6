#pragma once

#include <span>
#include <string>
#include <vector>

#include "design/calibration/notes/key_analysis.h"

namespace aliquot {

/// The keys that an instrument is mostly played on.
struct Compass {
  int lowest_key = 0, highest_key = 0;
};

/// What to record next, the most useful first. Empty if the recordings leave nothing to ask for.
std::vector<std::string> advise(std::span<const KeyAnalysis> keys, Compass compass);

}  // namespace aliquot
