#pragma once

#include "design/calibration/common/calibration.h"
#include "design/compile/board_response.h"

namespace aliquot {

/// Replaces each of the noises that has recordings by their mean spectrum and decay. Such recordings
/// are made at any gain, so levels are set against `note_loudness_db`, that of a middling note.
void fit_noises(const NoiseSources& sources, const BoardResponse& board, double note_loudness_db,
                ActionNoises& noises, std::vector<std::string>& notices);

}  // namespace aliquot
