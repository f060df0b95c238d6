#pragma once

#include <span>
#include <vector>

#include "design/math/audio.h"

namespace aliquot {

/// Band-limited rate conversion with no delay: flat to 90% of the lower Nyquist frequency, and 90 dB
/// down from 110%.
std::vector<float> resample(std::span<const float> signal, double from_hz, double to_hz);
Audio resample(const Audio& audio, double rate_hz);

}  // namespace aliquot
