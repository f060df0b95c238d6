#pragma once

#include <span>
#include <vector>

#include "design/math/matrix.h"

namespace aliquot {

/// (b0 + b1 z^-1 + b2 z^-2) / (1 + a1 z^-1 + a2 z^-2).
struct Biquad {
  double b0 = 1, b1 = 0, b2 = 0, a1 = 0, a2 = 0;
};

/// B(z) / A(z), each in powers of z^-1.
struct DirectForm {
  std::vector<double> b{1}, a{1};
};

Complex frequency_response(const Biquad& section, double omega);
Complex frequency_response(const DirectForm& filter, double omega);

DirectForm to_direct_form(std::span<const Biquad> cascade);

/// Filters `signal` in place, from rest.
void apply_filter(const Biquad& section, std::span<double> signal);
void apply_filter(const DirectForm& filter, std::span<double> signal);

}  // namespace aliquot
