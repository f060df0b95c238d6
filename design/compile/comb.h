#pragma once

#include <cstddef>
#include <vector>

#include "design/instrument/note_description.h"

namespace aliquot {

/// A string that is struck or plucked at one point lacks the partials that have a node there.
struct Comb {
  double position = 0;     ///< As a share of the string's length.
  double floor_power = 0;  ///< The exciter's width and the bridge's give keep the nulls this shallow.

  /// For the partial at `index`, from 0.
  double level_db(std::size_t index) const;
};

/// Shifts all the partials alike, so that their powers add up to `total_db`.
void set_total_db(std::vector<Partial>& partials, double total_db);

/// Moves the comb that the partials were played with, and keeps their total level.
void move_comb(std::vector<Partial>& partials, const Comb& from, double to_position);

}  // namespace aliquot
