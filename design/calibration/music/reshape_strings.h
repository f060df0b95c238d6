#pragma once

#include <functional>

#include "design/instrument/note_description.h"

namespace aliquot {

/// A change in dB, by the note's age in seconds or by its velocity, and by frequency in Hz.
using ChangeDb = std::function<double(double node, double frequency_hz)>;

/// Changes the course of each partial, as nearly as the string can follow. The decay polynomial takes what
/// the partials have in common, and their levels, rises and beat modes take the rest, up to `highest_hz`.
void reshape_strings(const ChangeDb& change_db, double highest_hz, NoteDescription& note);

}  // namespace aliquot
