#pragma once

#include "design/instrument/body.h"
#include "design/instrument/note_description.h"
#include "design/instrument/voicing.h"
#include "engine/strings/knock.h"

// What voicing and tuning do alike to a piano's note and a guitar's.

namespace aliquot {

/// A key that a scale sends far from its own pitch borrows the string of the key that belongs there.
int key_with_string_for(int key, double frequency_hz);

/// Applies the level and the unison width that `key` is given.
void voice_note(const Voicing& voicing, int key, NoteDescription& note);

/// All of the knock but its touch, at the voicing's level plus `gain_db` and for its body.
KnockModel compile_voiced_knock(const NoteDescription& note, const Voicing& voicing, int key, double gain_db,
                                double rate_hz);

BodyShape body_shape(const Voicing& voicing);

}  // namespace aliquot
