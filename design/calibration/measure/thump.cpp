#include "design/calibration/measure/thump.h"

#include <algorithm>
#include <numeric>

#include "design/calibration/measure/note_spectrum.h"

namespace aliquot {

std::vector<double> measure_thump(const Audio& audio, double first_hz) {
  constexpr double kLowestPitchHz = 700, kLowestThumpHz = 150, kHighestThumpHz = 2000, kWindowS = 0.04;
  if (first_hz < kLowestPitchHz || audio.seconds() < kThumpS + kWindowS) return {};
  std::vector<double> powers;
  for (int step = 0; step * kThumpStepS < kThumpS; ++step) {
    const PowerDensity density = power_density(audio, step * kThumpStepS, kWindowS, kWindowS);
    powers.push_back(std::accumulate(&density.bins[density.bin_at(kLowestThumpHz)],
                                     &density.bins[density.bin_at(std::min(0.7 * first_hz, kHighestThumpHz))],
                                     1e-30));
  }
  return powers;
}

}  // namespace aliquot
