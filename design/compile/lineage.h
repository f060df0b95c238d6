#pragma once

#include <cstddef>

#include "design/preset/preset.h"

namespace aliquot {

/// A hash of what was measured on the instrument. Parameters and tuning leave it as it is.
std::size_t lineage_of(const Preset& preset);

}  // namespace aliquot
