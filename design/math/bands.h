#pragma once

#include <span>
#include <vector>

#include "design/math/response.h"

namespace aliquot {

std::vector<double> power_spectrum(std::span<const double> signal, std::size_t size);

/// Each bin's mean over a band `octaves` wide around it.
std::vector<double> smooth_in_octaves(std::span<const double> power, double octaves);

struct BandLevels {
  std::vector<double> frequencies_hz, levels_db;
};

/// The mean squared frequency response in bands `octaves` wide, from `lowest_hz` to 20 kHz or Nyquist.
BandLevels band_levels(std::span<const double> signal, double rate_hz, double octaves, double lowest_hz = 30);

/// How far a fitted response lies from its target, over all channels and the target's length.
struct ResponseError {
  double waveform_db = 0;   ///< The energy of the difference over that of the target.
  double band_mean_db = 0;  ///< The mean difference in level between sixth-octave bands.
  double band_worst_db = 0;
};

ResponseError compare_responses(std::span<const Signal> target, std::span<const Signal> fit, double rate_hz);

/// The signal's minimum-phase equivalent, equally long.
Signal minimum_phase(std::span<const double> signal);

/// Mean power in dB over successive frames of `hop` samples.
std::vector<double> envelope_db(std::span<const double> signal, std::size_t hop);

}  // namespace aliquot
