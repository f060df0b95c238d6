#pragma once

#include <span>

#include "design/calibration/notes/key_analysis.h"

namespace aliquot {

/// What a pedalled take has between its partials after the knock is the other strings. Such keys take that
/// part from the nearest key that was recorded without the pedal, or else from `base`.
void remove_pedal_sound(std::span<const KeyAnalysis> keys, const PianoDescription& base,
                        std::span<PianoNote> notes);

/// Plays the pedalled keys with the whole piano, and sets the colour, halo and decay of its resonance to
/// those of the takes. Returns false, and changes nothing, if they are too few.
bool fit_resonance(std::span<const KeyAnalysis> keys, const std::vector<NoteSource>& sources, Preset& preset);

}  // namespace aliquot
