#pragma once

#include <vector>

#include "design/math/least_squares.h"

namespace aliquot {

/// For minimize_squares(), from a function that only fills in residuals: differences over `step` give the
/// rest.
template <typename Residuals>
ResidualFunction with_numeric_jacobian(Residuals residuals_of, double step) {
  return [=](std::span<const double> parameters, std::span<double> residuals, Matrix* jacobian) {
    residuals_of(parameters, residuals);
    if (jacobian == nullptr) return;
    std::vector<double> moved(parameters.begin(), parameters.end()), others(residuals.size());
    for (std::size_t column = 0; column < moved.size(); ++column) {
      moved[column] += step;
      residuals_of(moved, others);
      moved[column] = parameters[column];
      for (std::size_t row = 0; row < others.size(); ++row)
        (*jacobian)(row, column) = (others[row] - residuals[row]) / step;
    }
  };
}

}  // namespace aliquot
