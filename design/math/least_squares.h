#pragma once

#include <functional>
#include <span>
#include <vector>

#include "design/math/matrix.h"

// The one least-squares core. Every solver scales the columns to unit length first, so `ridge` is
// relative: it adds ridge * |column|^2 * x^2 to the squared error for each unknown x. Dependent or
// empty columns give a finite answer.

namespace aliquot {

/// Minimises |a x - b| by Householder QR.
std::vector<double> solve_least_squares(const Matrix& a, std::span<const double> b, double ridge = 0);
std::vector<Complex> solve_least_squares(const ComplexMatrix& a, std::span<const Complex> b,
                                         double ridge = 0);

/// The same for each column of `b`.
Matrix solve_least_squares(const Matrix& a, const Matrix& b, double ridge = 0);

/// Minimises |a x - b| over x >= 0 (Lawson and Hanson's active set).
std::vector<double> solve_nonnegative(const Matrix& a, std::span<const double> b, double ridge = 0);

/// Solves gram x = b by Cholesky, reading the lower triangle. The ridge grows until that succeeds.
Matrix solve_positive_definite(const Matrix& gram, const Matrix& b, double ridge = 0);
std::vector<double> solve_positive_definite(const Matrix& gram, std::span<const double> b, double ridge = 0);

/// Solves a symmetric positive definite Toeplitz system by Levinson's recursion.
std::vector<double> solve_toeplitz(std::span<const double> first_row, std::span<const double> b);

Matrix product(const Matrix& a, const Matrix& b);

/// The transpose of `a` times `b`.
Matrix transposed_product(const Matrix& a, const Matrix& b);

/// The lower triangle of the transpose of `a` times `a`.
Matrix gram_matrix(const Matrix& a);

/// Regularised normal equations, for problems too tall to hold or to factor: rows arrive in blocks.
class NormalEquations {
 public:
  NormalEquations(std::size_t unknowns, std::size_t targets)
      : gram_(unknowns, unknowns), moments_(unknowns, targets) {}

  void add_rows(const Matrix& a, const Matrix& b);
  Matrix solve(double ridge) const { return solve_positive_definite(gram_, moments_, ridge); }

 private:
  Matrix gram_, moments_;
};

/// Fills `residuals`, and `jacobian` (residuals by parameters, arriving zeroed) unless it is null.
using ResidualFunction =
    std::function<void(std::span<const double> parameters, std::span<double> residuals, Matrix* jacobian)>;

struct DescentLimits {
  int iterations = 30;
  double least_gain = 1e-6;  ///< Stop when a step lowers the squared error by a smaller share.
};

/// Levenberg-Marquardt. Improves `parameters` in place and returns the sum of squared residuals.
/// A step that gives a non-finite residual is refused.
double minimize_squares(std::vector<double>& parameters, std::size_t residual_count,
                        const ResidualFunction& function, DescentLimits limits = {});

}  // namespace aliquot
