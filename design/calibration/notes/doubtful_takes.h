#pragma once

#include <span>
#include <string>
#include <vector>

#include "design/calibration/notes/key_analysis.h"

namespace aliquot {

struct DoubtfulTake {
  std::size_t source = 0;
  std::string reason;
};

/// The takes that are far from both the base's note and the keys around them in how fast they die or in
/// stiffness: muted strings, releases and voices. `usual` has the base's note for each key.
std::vector<DoubtfulTake> find_doubtful_takes(std::span<const KeyAnalysis> keys,
                                              std::span<const NoteDescription> usual);

}  // namespace aliquot
