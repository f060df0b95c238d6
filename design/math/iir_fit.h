#pragma once

#include <span>
#include <vector>

#include "design/math/biquad.h"

// Classic direct-form designs. A denominator is 1, a1, a2 ... in powers of z^-1.

namespace aliquot {

/// The all-pole model of a half power spectrum, by the autocorrelation method.
std::vector<double> linear_prediction(std::span<const double> power, int order);

/// Prony's method with `order` poles and as many zeros.
DirectForm prony(std::span<const double> response, int order);

/// The denominator of a Steiglitz-McBride fit to a half spectrum. `weights` multiply the squared error.
std::vector<double> steiglitz_mcbride(std::span<const Complex> spectrum, std::span<const double> weights,
                                      int order, int iterations);

/// The poles of a Steiglitz-McBride fit to a complex signal that is a sum of damped exponentials.
std::vector<Complex> steiglitz_mcbride_poles(std::span<const Complex> signal, int order, int iterations);

/// Conjugate pairs first, then real poles.
std::vector<Complex> denominator_poles(std::span<const double> denominator);

}  // namespace aliquot
