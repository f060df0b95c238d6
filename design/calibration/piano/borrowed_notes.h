#pragma once

#include <vector>

#include "design/calibration/piano/lone_key.h"

namespace aliquot {

/// Notes of the base piano for the stretches of keyboard that lie far from every recorded note, moved
/// towards the recorded piano in tuning, stiffness, decay, colour and level.
std::vector<PianoNote> borrow_notes(const PianoDescription& base, const LoneKey& base_player,
                                    const std::vector<PianoNote>& recorded, const LoneKey& player);

/// Only those from `lowest_key` to `highest_key`.
std::vector<PianoNote> borrow_notes(const PianoDescription& base, const LoneKey& base_player,
                                    const std::vector<PianoNote>& recorded, const LoneKey& player,
                                    int lowest_key, int highest_key);

}  // namespace aliquot
