#include "design/calibration/common/body_target.h"

#include <cmath>

#include "design/math/fft.h"
#include "engine/core/decibels.h"

namespace aliquot {

double BodyTarget::level_db(double frequency_hz) const {
  return interpolate(levels_db, std::log2(frequency_hz + 1));
}

std::vector<Complex> BodyTarget::minimum_phase(std::size_t bins, double rate_hz) const {
  const double bin_hz = rate_hz / 2 / static_cast<double>(bins);
  std::vector<double> magnitudes;
  for (std::size_t bin = 0; bin <= bins; ++bin)
    magnitudes.push_back(amplitude_of(level_db(bin_hz * static_cast<double>(bin))));
  return minimum_phase_spectrum(magnitudes);
}

}  // namespace aliquot
