#pragma once

#include <vector>

#include "design/calibration/measure/partial_envelope.h"
#include "design/instrument/note_description.h"

namespace aliquot {

/// A waveguide partial and the modes beside it that together follow a measured envelope.
struct BeatFit {
  double gain = 1;  ///< The waveguide's amplitude, on the envelope's scale.
  std::vector<BeatMode> beats;
  double error_db = 0;          ///< Root mean square.
  std::complex<double> side{};  ///< The waveguide's place, if the envelope's image was followed.
};

/// The best fits with no beat mode, with one, and so on up to `most`. The waveguide's decay is given.
/// Envelopes are fitted in dB, so that the late decay counts as much as the loud start.
std::vector<BeatFit> fit_beats(const PartialEnvelope& envelope, double waveguide_decay_per_s, int most);

/// Moves `start` towards an envelope that is not far from it. Up to `most`, it gains a mode if that clearly
/// helps.
BeatFit refit_beats(const PartialEnvelope& envelope, double waveguide_decay_per_s, const BeatFit& start,
                    std::size_t most);

}  // namespace aliquot
