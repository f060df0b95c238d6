#pragma once

#include <vector>

#include "design/calibration/measure/partial_series.h"
#include "design/instrument/note_description.h"

namespace aliquot {

struct KnockFit {
  std::vector<Mode> knock;     ///< The body's modes, and whatever else rings between the partials.
  std::vector<Mode> phantoms;  ///< Long-ringing tones among a wound string's partials.
};

/// Takes the partials out of the take, and explains what stands out of the rest by damped sinusoids,
/// found by matching pursuit. What is too dense for that is left for the diffuse noise.
KnockFit fit_knock(const Take& take, const PartialSeries& series);

/// The same, and then up to `most_lines` more modes that ring long: the undamped strings and the duplex
/// scale.
KnockFit fit_knock(const Take& take, const PartialSeries& series, std::size_t most_lines);

}  // namespace aliquot
