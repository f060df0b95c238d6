#include "design/fit/conversion.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "design/base/input_error.h"
#include "design/fit/time_fit.h"
#include "design/math/iir_fit.h"

namespace aliquot {
namespace {

/// A repeated pole has no parallel form, but poles a little apart come as close as `float` can tell.
void separate_repeated(std::vector<Pole>& poles) {
  constexpr double kSpacing = 0.02;
  for (auto first = poles.begin(); first != poles.end();) {
    const Pole centre = *first;
    const auto end = std::partition(first, poles.end(), [&centre](const Pole& pole) {
      return std::hypot(kTwoPi * (pole.frequency_hz - centre.frequency_hz),
                        pole.decay_rate - centre.decay_rate) < 0.1 * kSpacing * centre.decay_rate;
    });
    for (double step = static_cast<double>(end - first - 1) / 2; first != end; ++first, --step) {
      first->decay_rate *= std::exp(kSpacing * step);
    }
  }
}

}  // namespace

Signal impulse_response(std::span<const DirectForm> cascade, std::size_t frames) {
  Signal response(frames);
  response.at(0) = 1;
  for (const DirectForm& filter : cascade) apply_filter(filter, response);
  return response;
}

Body to_parallel_form(std::span<const DirectForm> cascade, double rate_hz) {
  std::vector<Pole> poles;
  int excess_zeros = 0;
  double least_decay_rate = rate_hz;
  for (DirectForm filter : cascade) {
    if (filter.a.empty() || filter.a[0] == 0 || filter.b.empty())
      throw InputError("a filter needs b0, and an a0 that is not zero");
    while (filter.a.back() == 0) filter.a.pop_back();
    excess_zeros += static_cast<int>(filter.b.size()) - static_cast<int>(filter.a.size());
    for (const Complex root : denominator_poles(filter.a)) {
      if (!(std::abs(root) < 1))
        throw InputError(
            fmt::format("the filter is unstable: it has a pole of radius {:.6g}", std::abs(root)));
      // Rounding splits a repeated real pole into pairs that are barely complex.
      const bool is_real = std::abs(root.imag()) < 0.005 * (1 - std::abs(root)) * std::abs(root);
      if (root.imag() < 0 && !is_real) continue;
      poles.push_back(to_pole(is_real ? root.real() : root, rate_hz));
      least_decay_rate = std::min(least_decay_rate, poles.back().decay_rate);
    }
  }
  separate_repeated(poles);
  std::ranges::sort(poles, {}, &Pole::frequency_hz);
  const int taps = std::max(0, excess_zeros + 1);
  const double ring_s = std::min(25 / least_decay_rate, kLongestResponseS);
  const Signal response = impulse_response(cascade, taps + 64 + static_cast<std::size_t>(ring_s * rate_hz));
  return fit_impulse_response(std::span(&response, 1), poles, {rate_hz, taps, 1e-14});
}

}  // namespace aliquot
