#pragma once

#include <span>
#include <vector>

#include "design/calibration/notes/key_analysis.h"
#include "design/instrument/piano_description.h"

namespace aliquot {

/// The level in dB of a blow's force at each frequency.
std::vector<double> hammer_spectrum_db(const HammerModel& hammer, double speed_m_s,
                                       std::span<const double> frequencies_hz);

/// Reads the hammer's speeds from the lowest partials, which grow in proportion to them. Between
/// velocities that no key spans, the speeds grow as in `usual`.
std::vector<HammerSpeed> fit_hammer_speeds(std::span<const KeyAnalysis> keys,
                                           const std::vector<HammerSpeed>& usual);

/// Finds the felt whose spectrum changes with velocity as each key's partials do: one exponent for the
/// instrument, and a stiffness that varies smoothly over the keys. `hammers` arrive as the base's, and
/// stay so if no key has takes of different strength.
void fit_felt(std::span<const KeyAnalysis> keys, const std::vector<HammerSpeed>& speeds,
              std::span<HammerModel> hammers);

}  // namespace aliquot
