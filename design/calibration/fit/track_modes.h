#pragma once

#include <vector>

#include "design/calibration/measure/partial_envelope.h"
#include "design/instrument/note_description.h"

namespace aliquot {

/// Explains a partial's complex stereo track by one damped sinusoid, then two, up to `most`, adding
/// the best of a grid each time and refining all together. The error is relative to the envelope, so
/// the quiet tail counts. Frequencies are offsets from the track's centre.
std::vector<std::vector<Mode>> fit_track_modes(const PartialEnvelope& envelope, int most);

}  // namespace aliquot
