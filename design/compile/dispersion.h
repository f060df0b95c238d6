#pragma once

#include <span>
#include <vector>

#include "engine/strings/waveguide.h"

namespace aliquot {

/// The lag that delay line, fractional delay and dispersion must give one partial.
struct LagTarget {
  double omega = 0;
  double lag = 0;
  double tolerance = 0;  ///< Radians.
};

struct Dispersion {
  int delay_samples = 1;
  double fraction_samples = 1;
  std::vector<Allpass> sections;
};

/// Places one allpass for each 2 pi of lag beyond a plain delay (Abel, Valimaki and Smith, 2010) and
/// refines them by least squares. The first target is met exactly. Targets rise in frequency.
Dispersion design_dispersion(std::span<const LagTarget> targets);

}  // namespace aliquot
