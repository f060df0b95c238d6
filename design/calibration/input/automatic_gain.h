#pragma once

#include <cstddef>
#include <vector>

#include "design/math/audio.h"

namespace aliquot {

/// How a recorder's gain rose while a note died away. A room's noise is steady, so where the noise between
/// the partials swells, the gain did.
struct GainCourse {
  double start_s = 0;            ///< The note's onset.
  std::vector<double> gains_db;  ///< At even steps from there. They start at 0 and never fall.

  double rise_db() const { return gains_db.empty() ? 0 : gains_db.back(); }
};

GainCourse measure_gain_course(const Audio& audio, std::size_t onset_frame, std::size_t end_frame);

/// One note's noise may swell by chance, so it takes most of a recording's notes to show automatic gain.
bool shows_automatic_gain(const std::vector<double>& rises_db);

Audio with_steady_gain(Audio audio, const GainCourse& course);

}  // namespace aliquot
