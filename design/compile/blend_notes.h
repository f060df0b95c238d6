#pragma once

#include <span>

#include "design/instrument/note_description.h"

namespace aliquot {

/// The note moved to another key, as a sampler would move it, except that the body's modes stay put.
NoteDescription transposed(NoteDescription note, int key);

/// A note for `key`, which lies `share` of the way from `nearest` to `other`. Its levels, decay and
/// touch are what these two and up to four `further` notes lead one to expect; its detail (beats,
/// phantoms and knock) is real detail of theirs.
NoteDescription blend_notes(const NoteDescription& nearest, const NoteDescription& other, double share,
                            int key, std::span<const NoteDescription* const> further = {});

/// Multiplies every decay rate of the string.
void hasten_decay(NoteDescription& note, double factor);

/// The curve that is `share` of the way from `first` to `second` at every velocity.
TouchCurve blend_touch(const TouchCurve& first, const TouchCurve& second, double share);

}  // namespace aliquot
