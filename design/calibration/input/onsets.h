#pragma once

#include <cstddef>
#include <vector>

#include "design/math/audio.h"

namespace aliquot {

struct Onset {
  std::size_t frame = 0;
  double level_db = 0;  ///< Of the next quarter of a second.
};

/// Where notes, and bumps, start. There is at least one unless the sound is silent.
std::vector<Onset> find_onsets(const Audio& audio);

/// Where a damper or a hand stops the note that starts at `onset_frame`, or else `end_frame`.
std::size_t find_release(const Audio& audio, std::size_t onset_frame, std::size_t end_frame);

}  // namespace aliquot
