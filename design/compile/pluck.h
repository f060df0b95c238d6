#pragma once

#include "design/instrument/note_description.h"
#include "engine/guitar/pluck_spectrum.h"

namespace aliquot {

/// The pluck's own response to velocity together with a note's `measured` departures from it.
TouchCurve pluck_touch(const TouchCurve& measured, double hardness, double dynamic_range, bool is_knock);

/// The textbook string: a triangle let go at `position`, a share of the string's length.
std::vector<Partial> plain_pluck_partials(const NoteDescription& note, double position);

/// Moves the comb of the plucking point, keeping the note's level.
void move_pluck(NoteDescription& note, double from_position, double to_position);

}  // namespace aliquot
