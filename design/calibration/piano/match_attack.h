#pragma once

#include "design/calibration/notes/key_analysis.h"
#include "design/calibration/piano/lone_key.h"

namespace aliquot {

/// Gives the partials the phases of the leading take, and then the note the attack modes that bring the start
/// of its waveform to that take's.
void match_attack(const KeyAnalysis& key, const PianoDescription& piano, const LoneKey& player,
                  PianoNote& note);

/// Finds the takes whose thump comes a second time, with its delay and strength. Only the treble's thump can
/// be heard apart from the strings.
std::vector<ClatterPoint> fit_clatter(const KeyAnalysis& key, const LoneKey& player, const PianoNote& note);

}  // namespace aliquot
