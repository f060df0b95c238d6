#pragma once

#include <span>

#include "design/instrument/note_description.h"

namespace aliquot {

/// A described note and how much it counts towards a key that has none. Weights sum to 1.
struct Donor {
  const NoteDescription* note;
  double weight;
};

/// Gives each of the note's partials the level and course of decay that the donors lead one to expect.
/// Averaged envelopes would not beat, so each partial takes the real beat modes, from among the donors'
/// partials nearby, that follow the expected course best. The note's pitch and decay are already set.
void blend_partials(NoteDescription& note, std::span<const Donor> donors);

}  // namespace aliquot
