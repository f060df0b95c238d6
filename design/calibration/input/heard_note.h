#pragma once

#include <span>
#include <string>
#include <vector>

#include "design/calibration/common/note_source.h"
#include "design/calibration/input/automatic_gain.h"
#include "design/calibration/input/listing.h"
#include "design/calibration/input/pitch.h"

namespace aliquot {

/// A note that was found in a file, on its way to becoming a NoteSource.
struct HeardNote {
  NoteSource source;
  NameHints hints;
  std::vector<PitchCandidate> pitches;  ///< Empty only if a map gave the key.
  double level_db = 0;
  GainCourse gain{};
  bool is_mapped = false;
};

/// Sets every key. Measured pitch wins over a name that it clearly contradicts, with a notice.
void settle_keys(std::span<HeardNote> notes, std::vector<std::string>& notices);

/// The same for an instrument whose A4 is near `a4_hz`, or 0 where that is not known.
void settle_keys(std::span<HeardNote> notes, double a4_hz, std::vector<std::string>& notices);

/// Sets every velocity: from its name, else from its layer, else from its loudness. Needs the keys.
void settle_velocities(std::span<HeardNote> notes, std::vector<std::string>& notices);

}  // namespace aliquot
