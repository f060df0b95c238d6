#pragma once

#include <span>
#include <vector>

#include "design/calibration/common/body_target.h"
#include "design/calibration/notes/key_analysis.h"

namespace aliquot {

/// Each key's place between the speakers: the trend of the recordings' balance.
std::vector<double> fit_pans(std::span<const KeyAnalysis> keys);

/// The soundboard that all notes share. Its level is what the keys' partials have in common at each
/// frequency, once `force_db` (by key and partial) and each key's own level are taken out. The phase
/// between its channels follows the recordings', as far as it takes to be as wide as they are.
FittedBody fit_board(std::span<const KeyAnalysis> keys, const std::vector<std::vector<double>>& force_db);

}  // namespace aliquot
