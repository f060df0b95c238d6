#pragma once

#include <span>
#include <vector>

namespace aliquot {

/// A conjugate pair of poles.
struct Pole {
  double frequency_hz = 0;
  double decay_rate = 0;  ///< 1/s: pi times the bandwidth in Hz.
};

/// Poles at two or more ascending frequencies, so wide that neighbours cross at their -3 dB points.
std::vector<Pole> poles_at(std::span<const double> frequencies_hz);

/// `count` poles evenly spaced in log(frequency + knee_hz), so the spacing is linear under the knee.
std::vector<Pole> logarithmic_poles(double lowest_hz, double highest_hz, int count, double knee_hz = 0);

}  // namespace aliquot
