#pragma once

#include <cstddef>
#include <vector>

#include "design/math/audio.h"

namespace aliquot {

/// A stiff string's series of partials, and how well it accounts for a note's spectrum.
struct PitchCandidate {
  double pitch = 0;  ///< Of the first partial, in MIDI keys with a fraction.
  double score = 0;  ///< From 0 to 1.
};

/// The pitches that the note starting at `onset_frame` may have, the likeliest first; none if nothing
/// tonal starts there. What already rang before the onset is ignored.
std::vector<PitchCandidate> find_pitches(const Audio& audio, std::size_t onset_frame, std::size_t end_frame);

}  // namespace aliquot
