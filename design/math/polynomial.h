#pragma once

#include <span>
#include <vector>

#include "design/math/matrix.h"

// Polynomials hold their coefficients from the constant term upwards.

namespace aliquot {

template <typename T>
T evaluate_polynomial(std::span<const double> coefficients, T x) {
  T sum = 0;
  for (std::size_t i = coefficients.size(); i-- > 0;) sum = sum * x + coefficients[i];
  return sum;
}

std::vector<double> multiply_polynomials(std::span<const double> a, std::span<const double> b);

/// All roots, by Aberth's iteration. Its cost is quadratic in the degree where a companion matrix's is
/// cubic, and it keeps the relative accuracy of roots that lie many decades apart.
std::vector<Complex> polynomial_roots(std::span<const Complex> coefficients);

/// The same, with exact conjugate pairs first (positive imaginary part leading) and real roots last.
std::vector<Complex> polynomial_roots(std::span<const double> coefficients);

}  // namespace aliquot
