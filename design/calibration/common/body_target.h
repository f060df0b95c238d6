#pragma once

#include <complex>
#include <vector>

#include "design/instrument/body.h"
#include "design/math/statistics.h"

namespace aliquot {

/// What the partials of all the notes have in common at each frequency, which the body is fitted to.
struct BodyTarget {
  std::vector<Sample> levels_db;  ///< Against log2 of the frequency in Hz.

  double level_db(double frequency_hz) const;

  /// From 0 Hz to half of `rate_hz`, in `bins` steps.
  std::vector<std::complex<double>> minimum_phase(std::size_t bins, double rate_hz) const;
};

struct FittedBody {
  Body body;
  BodyTarget target;
};

}  // namespace aliquot
