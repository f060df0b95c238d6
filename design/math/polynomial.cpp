#include "design/math/polynomial.h"

#include <algorithm>
#include <cmath>

#include "engine/core/constants.h"

namespace aliquot {
namespace {

/// Starting points on the circles that the upper hull of log |coefficient| suggests (Bini, 1996).
std::vector<Complex> first_guesses(std::span<const double> sizes) {
  std::vector<double> heights;
  for (const double size : sizes) heights.push_back(std::log(std::max(size, 1e-300)));
  const auto slope = [&](std::size_t from, std::size_t to) {
    return (heights[to] - heights[from]) / static_cast<double>(to - from);
  };
  std::vector<std::size_t> hull;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    while (hull.size() > 1 && slope(hull[hull.size() - 2], hull.back()) <= slope(hull.back(), i))
      hull.pop_back();
    hull.push_back(i);
  }
  std::vector<Complex> guesses;
  for (std::size_t edge = 1; edge < hull.size(); ++edge) {
    const double radius = std::exp(-slope(hull[edge - 1], hull[edge]));
    const auto count = static_cast<double>(hull[edge] - hull[edge - 1]);
    for (int i = 0; i < count; ++i) {
      guesses.push_back(std::polar(radius, kTwoPi * i / count + 0.7 + 1.3 * static_cast<double>(edge)));
    }
  }
  return guesses;
}

/// p(z) / p'(z), or zero once p(z) is lost in rounding. Works in 1/z outside the unit circle.
Complex newton_step(std::span<const Complex> coefficients, std::span<const double> sizes, Complex z) {
  const bool outside = std::norm(z) > 1;
  const Complex x = outside ? reciprocal(z) : z;
  const double radius = std::sqrt(std::norm(x));
  const std::size_t degree = coefficients.size() - 1;
  Complex value = 0, derivative = 0;
  double rounding = 0;
  for (std::size_t i = 0; i <= degree; ++i) {
    const std::size_t term = outside ? i : degree - i;
    derivative = derivative * x + value;
    value = value * x + coefficients[term];
    rounding = rounding * radius + sizes[term];
  }
  if (std::abs(value.real()) + std::abs(value.imag()) <= 1e-15 * rounding) return 0;
  return outside ? z * value / (static_cast<double>(degree) * value - x * derivative) : value / derivative;
}

}  // namespace

std::vector<double> multiply_polynomials(std::span<const double> a, std::span<const double> b) {
  if (a.empty() || b.empty()) return {};
  std::vector<double> product(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) product[i + j] += a[i] * b[j];
  }
  return product;
}

std::vector<Complex> polynomial_roots(std::span<const Complex> coefficients) {
  while (!coefficients.empty() && coefficients.back() == 0.0)
    coefficients = coefficients.first(coefficients.size() - 1);
  if (coefficients.size() < 2) return {};
  const std::size_t degree = coefficients.size() - 1;
  while (coefficients.front() == 0.0) coefficients = coefficients.subspan(1);

  std::vector<double> sizes;
  for (const Complex coefficient : coefficients) sizes.push_back(std::abs(coefficient));
  std::vector<Complex> roots = first_guesses(sizes);
  std::vector<char> settled(roots.size());
  for (int sweep = 0; sweep < 200 && std::ranges::count(settled, 0) > 0; ++sweep) {
    for (std::size_t i = 0; i < roots.size(); ++i) {
      if (settled[i] != 0) continue;
      const Complex newton = newton_step(coefficients, sizes, roots[i]);
      Complex repulsion = 0;
      for (const Complex other : roots) repulsion += other == roots[i] ? 0 : reciprocal(roots[i] - other);
      const Complex step = newton * reciprocal(1.0 - newton * repulsion);
      if (std::isfinite(std::norm(step))) roots[i] -= step;
      settled[i] = static_cast<char>(std::norm(step) <= 1e-30 * std::norm(roots[i]));
    }
  }
  roots.resize(degree);  // The rest are zero.
  return roots;
}

std::vector<Complex> polynomial_roots(std::span<const double> coefficients) {
  std::vector<Complex> loose =
      polynomial_roots(std::vector<Complex>(coefficients.begin(), coefficients.end()));
  std::ranges::sort(loose, {}, [](Complex root) { return std::abs(root.imag()); });
  std::vector<Complex> roots, real_roots;
  while (!loose.empty()) {
    const Complex root = loose.back();
    loose.pop_back();
    const auto distance = [root](Complex other) { return std::norm(other - std::conj(root)); };
    const auto mirror = std::ranges::min_element(loose, {}, distance);
    if (mirror == loose.end() || distance(*mirror) >= distance(root)) {
      real_roots.emplace_back(root.real());
      continue;
    }
    const Complex mean = (root + std::conj(*mirror)) / 2.0;
    loose.erase(mirror);
    roots.emplace_back(mean.real(), std::abs(mean.imag()));
    roots.push_back(std::conj(roots.back()));
  }
  std::ranges::sort(real_roots, {}, [](Complex root) { return root.real(); });
  roots.insert(roots.end(), real_roots.begin(), real_roots.end());
  return roots;
}

}  // namespace aliquot
