#pragma once

#include <string>
#include <vector>

#include "design/calibration/input/listing.h"
#include "design/calibration/input/onsets.h"
#include "design/calibration/input/pitch.h"

namespace aliquot {

inline constexpr double kShortestNoteS = 0.15;

/// A note in a sound, with the stretch that no other sound disturbs.
struct NoteEvent {
  Onset onset;
  std::size_t first_frame = 0, end_frame = 0;
  std::vector<PitchCandidate> pitches;
};

/// Voices are left out with a notice, and knocks and squeaks without. Throws InputError if there is no note.
std::vector<NoteEvent> find_events(const Audio& audio, const ListedFile& file,
                                   std::vector<std::string>& notices);

}  // namespace aliquot
