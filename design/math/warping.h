#pragma once

#include <span>
#include <vector>

#include "design/math/matrix.h"

// Frequency warping replaces each delay by the allpass (z^-1 - lambda) / (1 - lambda z^-1)
// (Bank 2007, equation 1). A positive lambda spreads out the low frequencies.

namespace aliquot {

/// The lambda that best matches the Bark scale (Smith and Abel, 1999).
double bark_lambda(double rate_hz);

/// The lambda whose resolution, relative to frequency, is finest at `frequency_hz`.
double lambda_centred_on(double frequency_hz, double rate_hz);

/// Where `omega` lies after warping. The opposite lambda undoes it.
double warp_frequency(double omega, double lambda);

/// Bank 2007, equation 10, with the lambda that its denominator lacks in print.
inline Complex dewarp_pole(Complex pole, double lambda) { return (pole + lambda) / (1.0 + lambda * pole); }

/// The signal's half spectrum at `bins` points evenly spaced in warped frequency.
std::vector<Complex> warped_spectrum(std::span<const double> signal, double lambda, std::size_t bins);

}  // namespace aliquot
