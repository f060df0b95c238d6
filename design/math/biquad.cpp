#include "design/math/biquad.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "design/math/polynomial.h"

namespace aliquot {
namespace {

/// A tail left to decay into denormal numbers would be a hundred times slower to compute.
double flush(double value) { return std::abs(value) < 1e-150 ? 0 : value; }

}  // namespace

Complex frequency_response(const Biquad& section, double omega) {
  const Complex delay = std::polar(1.0, -omega);
  return (section.b0 + delay * (section.b1 + delay * section.b2)) *
         reciprocal(1.0 + delay * (section.a1 + delay * section.a2));
}

Complex frequency_response(const DirectForm& filter, double omega) {
  const Complex delay = std::polar(1.0, -omega);
  return evaluate_polynomial(filter.b, delay) / evaluate_polynomial(filter.a, delay);
}

DirectForm to_direct_form(std::span<const Biquad> cascade) {
  DirectForm filter;
  for (const Biquad& section : cascade) {
    filter.b = multiply_polynomials(filter.b, std::array{section.b0, section.b1, section.b2});
    filter.a = multiply_polynomials(filter.a, std::array{1.0, section.a1, section.a2});
  }
  return filter;
}

void apply_filter(const Biquad& section, std::span<double> signal) {
  double first = 0, second = 0;
  for (double& sample : signal) {
    const double input = sample;
    sample = flush(section.b0 * input + first);
    first = section.b1 * input - section.a1 * sample + second;
    second = section.b2 * input - section.a2 * sample;
  }
}

void apply_filter(const DirectForm& filter, std::span<double> signal) {
  const std::size_t order = std::max(filter.b.size(), filter.a.size()) - 1;
  std::vector<double> b = filter.b, a = filter.a, state(order + 1);
  b.resize(order + 1);
  a.resize(order + 1);
  for (double& sample : signal) {
    const double input = sample, output = flush((b[0] * input + state[0]) / a[0]);
    for (std::size_t i = 0; i < order; ++i) state[i] = state[i + 1] + b[i + 1] * input - a[i + 1] * output;
    sample = output;
  }
}

}  // namespace aliquot
