#pragma once

#include "design/calibration/common/calibration.h"

namespace aliquot::panel {

/// How close a calibration came, for a musician. It flows down the current region.
void draw_verdict(const Calibration& result);

}  // namespace aliquot::panel
