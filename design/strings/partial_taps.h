#pragma once

#include <complex>
#include <span>
#include <vector>

namespace aliquot {

/// The direct sound brings this share of a partial's amplitude at once, and the board's echoes the rest.
inline constexpr double kPromptShareOfRise = 0.4;
inline constexpr double kMeanDelayOfRise = (1 - kPromptShareOfRise) / 3;

/// The share of its amplitude that a partial has `position` of the way through its rise.
double risen_share(double position);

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
