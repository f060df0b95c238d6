#include "design/instrument/piano_action.h"

#include <algorithm>
#include <cmath>

#include "engine/core/decibels.h"

namespace aliquot {

double ResonanceDescription::colour_db_at(double frequency_hz) const {
  const double position =
      std::clamp(std::log2(frequency_hz / kLowestResonanceOctaveHz), 0.0, kResonanceOctaves - 1.001);
  const auto below = static_cast<std::size_t>(position);
  return std::lerp(colour_db[below], colour_db[below + 1], position - static_cast<double>(below));
}

// As `aliquot calibrate --noises` finds it in Alexander Holm's Salamander Grand Piano (CC BY 3.0).
DiffuseBandGains usual_pedal_ring() {
  constexpr std::array<double, kDiffuseBands> kLevelsDb{
      -75.1,  -65.1,  -75.8,  -79.5,  -87.7,  -85.7,  -94.3,  -90.4,  -90.3,  -91.8,  -96.5,
      -97.3,  -97.4,  -99.5,  -100.7, -99.9,  -101.6, -102.1, -104.9, -109.5, -106.9, -111.9,
      -117.8, -117.4, -122.2, -123.9, -127.2, -129.4, -130.4, -130.5, -130.5, -129.9};
  DiffuseBandGains powers;
  std::ranges::transform(kLevelsDb, powers.begin(), power_of);
  return powers;
}

}  // namespace aliquot
