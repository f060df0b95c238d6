#pragma once

#include "design/fit/body_design.h"

namespace aliquot {

struct EqualizerOptions {
  int sections = 40;
  PolePlacement placement = PolePlacement::kLogarithmic;
  double lowest_hz = 40, highest_hz = 16000;  ///< The correction fades out beyond these.
  double most_boost_db = 12;
};

/// A minimum-phase filter that flattens a loudspeaker's measured response and keeps its mean level. It is
/// identified directly, with that response as its input (Bank 2008). Each channel gets its own gains.
Body design_equalizer(const Response& speaker, const EqualizerOptions& options);

/// The RMS deviation from flat, in sixth-octave bands inside the options' range.
double unevenness_db(std::span<const Signal> channels, double rate_hz, const EqualizerOptions& options);

}  // namespace aliquot
