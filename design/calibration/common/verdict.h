#pragma once

#include <string>
#include <vector>

#include "design/calibration/common/calibration.h"

namespace aliquot {

/// A sentence for a musician on each score. With no scores, it says that nothing could be checked.
std::string summarise(const std::vector<Verdict::Score>& scores);

}  // namespace aliquot
