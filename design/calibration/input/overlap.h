#pragma once

#include <cstddef>
#include <vector>

#include "design/math/audio.h"

namespace aliquot {

/// The partials of earlier notes that still ring at `onset_frame`, loudly enough to be heard in the new note,
/// and that it does not share. Empty if it starts from silence or from steady noise.
std::vector<double> find_ringing_hz(const Audio& audio, std::size_t onset_frame, std::size_t end_frame);

/// Notches these frequencies out. The first and last tenth of a second keep some of them.
Audio without_ringing(Audio audio, const std::vector<double>& frequencies_hz);

}  // namespace aliquot
