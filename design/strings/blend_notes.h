#pragma once

#include "design/strings/note_description.h"

namespace aliquot {

/// The note moved to another key, as a sampler would move it, except that the body's modes stay put.
NoteDescription transposed(NoteDescription note, int key);

/// A note for `key` that keeps all the detail of `nearest` (its beats, phantoms and knock) and moves
/// its levels, decay, stiffness and touch by `share` of the way towards `other`.
NoteDescription blend_notes(const NoteDescription& nearest, const NoteDescription& other, double share,
                            int key);

/// Multiplies every decay rate of the string.
void hasten_decay(NoteDescription& note, double factor);

/// The curve that is `share` of the way from `first` to `second` at every velocity.
TouchCurve blend_touch(const TouchCurve& first, const TouchCurve& second, double share);

}  // namespace aliquot
