#pragma once

#include "design/instrument/note_description.h"

namespace aliquot {

/// How far the string is drawn aside, against the reference velocity.
double pluck_strength_db(double velocity);

/// What is lost at a frequency because the string slides off the finger instead of leaving at once.
/// `quickness` is against the pluck at the reference velocity.
double release_db(double frequency_hz, double quickness);

/// Strength and release together, against the reference. `hardness` runs from -1 (flesh) to 1 (pick).
double pluck_db(double velocity, double hardness, double frequency_hz);

/// The pluck's own response to velocity together with a note's `measured` departures from it.
TouchCurve pluck_touch(const TouchCurve& measured, double hardness, double dynamic_range, bool is_knock);

/// The textbook string: a triangle let go at `position`, a share of the string's length.
std::vector<Partial> plain_pluck_partials(const NoteDescription& note, double position);

/// Moves the comb of the plucking point, keeping the note's level.
void move_pluck(NoteDescription& note, double from_position, double to_position);

}  // namespace aliquot
