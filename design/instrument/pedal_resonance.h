#pragma once

#include <array>
#include <vector>

#include "design/math/matrix.h"
#include "engine/core/constants.h"

namespace aliquot {

/// One mode of the undamped strings, from bridge force to bridge force. As in BodyMode, the gain is
/// the mode's response at its peak.
struct PedalMode {
  double frequency_hz = 0;
  double decay_rate = 0;  ///< 1/s, with the damper up.
  Complex gain{};
  int key = 0;  ///< The MIDI key whose damper stops it, and whose region it lies in.
};

/// Row r, column c: how strongly keys played in region c drive the modes of region r.
using RegionGains = std::array<std::array<double, kBridgeRegions>, kBridgeRegions>;

/// The string register of Zambon, Lehtonen and Bank (2008), equations 1 and 10.
struct PedalResonance {
  std::vector<PedalMode> modes;
  RegionGains region_gains{};
};

inline constexpr int kMostPedalModes = 4000;

}  // namespace aliquot
