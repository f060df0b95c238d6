#pragma once

#include <complex>
#include <span>
#include <vector>

namespace aliquot {

/// The share of its amplitude that a partial has at `time_s`. The direct sound brings a part at once,
/// the smaller the slower the rise, and the board's echoes bring the rest.
double risen_share(double rise_s, double time_s);

/// The mean time at which the rise brings it.
double rise_delay_s(double rise_s);

/// What the filter ahead of a waveguide must do for one partial.
struct PartialDrive {
  double omega = 0;
  std::complex<double> gain{};  ///< The filter's response there.
  double rise_samples = 0;      ///< How long the partial takes to reach its level.
};

/// An FIR filter made of one tone burst for each partial. Each burst lasts one period of the string,
/// plus its rise, so the loop repeats it into a steady tone.
std::vector<float> design_partial_taps(std::span<const PartialDrive> drives, double period_samples,
                                       double rate_hz);

/// The Fourier transform of `samples` at each of `omegas`.
std::vector<std::complex<double>> spectrum_at(std::span<const float> samples, std::span<const double> omegas);

}  // namespace aliquot
