#pragma once

#include "design/calibration/measure/partial_series.h"

namespace aliquot {

/// The first `seconds` of a note less its partials under `highest_hz`. Each partial is a sinusoid whose
/// complex envelope is made of straight pieces, fitted by least squares; unlike a notch filter, that
/// leaves no ringing from the attack.
Audio without_partials(const Audio& audio, const PartialSeries& series, double seconds, double highest_hz);

}  // namespace aliquot
