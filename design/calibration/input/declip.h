#pragma once

#include "design/math/audio.h"

namespace aliquot {

/// Rebuilds the crests that were cut off at each channel's peak, from the few partials that explain the rest
/// of the wave. The other samples stay as they are.
Audio declipped(Audio audio);

}  // namespace aliquot
