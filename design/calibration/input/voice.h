#pragma once

#include <cstddef>

#include "design/math/audio.h"

namespace aliquot {

/// Whether the pitch of the sound at `onset_frame` slides, as a voice's does and a free string's cannot.
bool pitch_slides(const Audio& audio, std::size_t onset_frame, std::size_t end_frame);

}  // namespace aliquot
