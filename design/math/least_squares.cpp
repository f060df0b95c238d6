#include "design/math/least_squares.h"

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace aliquot {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// Too small to move a well-posed answer, and enough to keep a singular one finite.
constexpr double kLeastQrRidge = 1e-26;
constexpr double kLeastCholeskyRidge = 1e-15;

Eigen::Map<const MatrixXd> view(const Matrix& m) { return {m.data(), Index(m.rows()), Index(m.columns())}; }
Eigen::Map<MatrixXd> view(Matrix& m) { return {m.data(), Index(m.rows()), Index(m.columns())}; }

Matrix as_column(std::span<const double> values) {
  Matrix column(values.size(), 1);
  std::ranges::copy(values, column.data());
  return column;
}

std::vector<double> as_vector(const Matrix& column) { return {column.data(), column.data() + column.rows()}; }

VectorXd inverse_lengths(const VectorXd& squares) {
  return squares.unaryExpr([](double square) { return square > 0 ? 1 / std::sqrt(square) : 1.0; });
}

/// The triangle [R | Q^T b] of the scaled and regularised problem.
MatrixXd triangulate(const Matrix& a, const Matrix& b, const VectorXd& scales, double ridge) {
  const Index rows = Index(a.rows()), unknowns = Index(a.columns()), targets = Index(b.columns());
  MatrixXd stacked = MatrixXd::Zero(rows + unknowns, unknowns + targets);
  stacked.topLeftCorner(rows, unknowns) = view(a) * scales.asDiagonal();
  stacked.topRightCorner(rows, targets) = view(b);
  stacked.bottomLeftCorner(unknowns, unknowns)
      .diagonal()
      .setConstant(std::sqrt(std::max(ridge, kLeastQrRidge)));
  const Eigen::HouseholderQR<Eigen::Ref<MatrixXd>> in_place(stacked);
  return stacked.topRows(unknowns).triangularView<Eigen::Upper>();
}

/// The least-squares solution of a triangle's problem when only the `free` unknowns may move.
VectorXd solve_subset(const MatrixXd& triangle, const std::vector<Index>& free) {
  const Index count = Index(free.size()), unknowns = triangle.rows();
  MatrixXd subset(unknowns, count + 1);
  for (Index i = 0; i < count; ++i) subset.col(i) = triangle.col(free[i]);
  subset.col(count) = triangle.col(unknowns);
  const Eigen::HouseholderQR<Eigen::Ref<MatrixXd>> in_place(subset);
  VectorXd packed = subset.col(count).head(count);
  subset.topLeftCorner(count, count).triangularView<Eigen::Upper>().solveInPlace(packed);
  VectorXd solution = VectorXd::Zero(unknowns);
  for (Index i = 0; i < count; ++i) solution[free[i]] = packed[i];
  return solution;
}

/// Moves `x` to the optimum over `free`, fixing at zero each unknown that reaches it on the way.
void descend_within_bounds(const MatrixXd& triangle, std::vector<Index>& free, VectorXd& x) {
  while (!free.empty()) {
    const VectorXd goal = solve_subset(triangle, free);
    double step = 1;
    Index blocking = -1;
    for (const Index i : free) {
      if (goal[i] < 0 && x[i] / (x[i] - goal[i]) < step) {
        step = x[i] / (x[i] - goal[i]);
        blocking = i;
      }
    }
    x = (x + step * (goal - x)).cwiseMax(0);
    if (blocking < 0) return;
    x[blocking] = 0;
    std::erase(free, blocking);
  }
}

}  // namespace

Matrix solve_least_squares(const Matrix& a, const Matrix& b, double ridge) {
  Matrix solution(a.columns(), b.columns());
  if (a.columns() == 0) return solution;
  const VectorXd scales = inverse_lengths(view(a).colwise().squaredNorm());
  const MatrixXd triangle = triangulate(a, b, scales, ridge);
  for (Index target = 0; target < Index(b.columns()); ++target) {
    VectorXd x = triangle.col(scales.size() + target);
    triangle.leftCols(scales.size()).triangularView<Eigen::Upper>().solveInPlace(x);
    view(solution).col(target) = x.cwiseProduct(scales);
  }
  return solution;
}

std::vector<double> solve_least_squares(const Matrix& a, std::span<const double> b, double ridge) {
  return as_vector(solve_least_squares(a, as_column(b), ridge));
}

std::vector<Complex> solve_least_squares(const ComplexMatrix& a, std::span<const Complex> b, double ridge) {
  Matrix real(2 * a.rows(), 2 * a.columns());
  for (std::size_t column = 0; column < a.columns(); ++column) {
    for (std::size_t row = 0; row < a.rows(); ++row) {
      const Complex value = a(row, column);
      real(2 * row, 2 * column) = real(2 * row + 1, 2 * column + 1) = value.real();
      real(2 * row + 1, 2 * column) = value.imag();
      real(2 * row, 2 * column + 1) = -value.imag();
    }
  }
  const std::span parts(reinterpret_cast<const double*>(b.data()), 2 * b.size());
  const std::vector<double> x = solve_least_squares(real, parts, ridge);
  std::vector<Complex> solution(a.columns());
  for (std::size_t i = 0; i < solution.size(); ++i) solution[i] = {x[2 * i], x[2 * i + 1]};
  return solution;
}

std::vector<double> solve_nonnegative(const Matrix& a, std::span<const double> b, double ridge) {
  const Index unknowns = Index(a.columns());
  if (unknowns == 0) return {};
  const VectorXd scales = inverse_lengths(view(a).colwise().squaredNorm());
  const MatrixXd triangle = triangulate(a, as_column(b), scales, ridge);
  const double tolerance = 1e-12 * triangle.col(unknowns).norm();

  // Starting with every unknown free takes few steps when few bounds matter.
  std::vector<Index> free(unknowns);
  std::iota(free.begin(), free.end(), 0);
  VectorXd x;
  do {
    x = solve_subset(triangle, free);
  } while (std::erase_if(free, [&](Index i) { return !(x[i] >= 0); }) > 0);

  for (Index pass = 0; pass < 3 * unknowns; ++pass) {
    const VectorXd residual = triangle.col(unknowns) - triangle.leftCols(unknowns) * x;
    VectorXd pull = triangle.leftCols(unknowns).transpose() * residual;
    for (const Index i : free) pull[i] = 0;
    Index strongest = 0;
    if (!(pull.maxCoeff(&strongest) > tolerance)) break;
    free.push_back(strongest);
    descend_within_bounds(triangle, free, x);
    if (x[strongest] == 0) break;  // Its gradient was rounding error.
  }
  x = x.cwiseProduct(scales);
  return {x.begin(), x.end()};
}

Matrix solve_positive_definite(const Matrix& gram, const Matrix& b, double ridge) {
  Matrix solution(gram.rows(), b.columns());
  if (gram.rows() == 0) return solution;
  const VectorXd scales = inverse_lengths(view(gram).diagonal());
  for (ridge = std::max(ridge, kLeastCholeskyRidge); ridge < 1e12; ridge *= 100) {
    MatrixXd scaled = scales.asDiagonal() * view(gram) * scales.asDiagonal();
    scaled.diagonal().array() += ridge;
    const Eigen::LLT<Eigen::Ref<MatrixXd>> factor(scaled);
    if (factor.info() != Eigen::Success) continue;
    for (Index target = 0; target < Index(b.columns()); ++target) {
      VectorXd x = view(b).col(target).cwiseProduct(scales);
      factor.solveInPlace(x);
      view(solution).col(target) = x.cwiseProduct(scales);
    }
    break;
  }
  return solution;
}

std::vector<double> solve_positive_definite(const Matrix& gram, std::span<const double> b, double ridge) {
  return as_vector(solve_positive_definite(gram, as_column(b), ridge));
}

std::vector<double> solve_toeplitz(std::span<const double> first_row, std::span<const double> b) {
  std::vector<double> x(b.size()), predictor{1};
  double error = b.empty() ? 0 : first_row[0];
  for (std::size_t n = 0; n < b.size() && error > 1e-15 * first_row[0]; ++n) {
    double miss = b[n];
    for (std::size_t i = 0; i < n; ++i) miss -= first_row[n - i] * x[i];
    for (std::size_t i = 0; i <= n; ++i) x[i] += miss / error * predictor[n - i];
    if (n + 1 == b.size()) break;
    double reflection = 0;
    for (std::size_t i = 0; i <= n; ++i) reflection -= predictor[i] * first_row[n + 1 - i] / error;
    predictor.push_back(0);
    const std::vector<double> before = predictor;
    for (std::size_t i = 0; i <= n + 1; ++i) predictor[i] += reflection * before[n + 1 - i];
    error *= 1 - reflection * reflection;
  }
  return x;
}

Matrix product(const Matrix& a, const Matrix& b) {
  Matrix result(a.rows(), b.columns());
  view(result).noalias() = view(a) * view(b);
  return result;
}

Matrix transposed_product(const Matrix& a, const Matrix& b) {
  Matrix result(a.columns(), b.columns());
  view(result).noalias() = view(a).transpose() * view(b);
  return result;
}

Matrix gram_matrix(const Matrix& a) {
  Matrix gram(a.columns(), a.columns());
  if (a.rows() > 0 && a.columns() > 0)
    view(gram).selfadjointView<Eigen::Lower>().rankUpdate(view(a).transpose());
  return gram;
}

void NormalEquations::add_rows(const Matrix& a, const Matrix& b) {
  const Matrix gram = gram_matrix(a), moments = transposed_product(a, b);
  view(gram_) += view(gram);
  view(moments_) += view(moments);
}

double minimize_squares(std::vector<double>& parameters, std::size_t residual_count,
                        const ResidualFunction& function, DescentLimits limits) {
  Matrix residuals(residual_count, 1);
  const auto evaluate = [&](const std::vector<double>& at, Matrix* jacobian) {
    function(at, residuals.column(0), jacobian);
    return view(residuals).squaredNorm();
  };
  double error = evaluate(parameters, nullptr);
  double damping = 1e-3;
  for (int iteration = 0; iteration < limits.iterations; ++iteration) {
    Matrix jacobian(residual_count, parameters.size());
    const double before = evaluate(parameters, &jacobian);
    NormalEquations equations(parameters.size(), 1);
    equations.add_rows(jacobian, residuals);
    for (; damping < 1e8; damping *= 6) {
      const Matrix step = equations.solve(damping);
      std::vector<double> trial = parameters;
      for (std::size_t i = 0; i < trial.size(); ++i) trial[i] -= step(i, 0);
      if (const double trial_error = evaluate(trial, nullptr); trial_error < before) {
        parameters = std::move(trial);
        error = trial_error;
        damping = std::max(damping / 5, 1e-12);
        break;
      }
    }
    if (!(before - error > limits.least_gain * before)) break;
  }
  return error;
}

}  // namespace aliquot
