#include "design/fit/factoring.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/fit/body_design.h"
#include "design/fit/conversion.h"
#include "design/fit/time_fit.h"

namespace aliquot {
namespace {

std::vector<DirectForm> resonators(std::span<const Pole> modes, double isolation, double rate_hz) {
  std::vector<DirectForm> cascade;
  for (const Pole& mode : modes) {
    const Biquad inverse = inverse_filter(mode, isolation, rate_hz);
    cascade.push_back({{1, inverse.a1, inverse.a2}, {1, inverse.b1, inverse.b2}});
  }
  return cascade;
}

}  // namespace

Biquad inverse_filter(const Pole& mode, double isolation, double rate_hz) {
  const double radius = std::exp(-mode.decay_rate / rate_hz);
  const double a1 = -2 * radius * std::cos(kTwoPi * mode.frequency_hz / rate_hz), a2 = radius * radius;
  return {1, a1, a2, a1 * isolation, a2 * isolation * isolation};
}

double default_isolation(std::span<const Pole> modes, double rate_hz) {
  constexpr double kWidening = 4;
  double decay_rate = 0;
  for (const Pole& mode : modes) decay_rate += mode.decay_rate / static_cast<double>(modes.size());
  return std::exp(-kWidening * decay_rate / rate_hz);
}

Signal remove_modes(Signal response, std::span<const Pole> modes, double isolation, double rate_hz) {
  for (const Pole& mode : modes) apply_filter(inverse_filter(mode, isolation, rate_hz), response);
  return response;
}

Signal restore_modes(Signal residual, std::span<const Pole> modes, double isolation, double rate_hz) {
  for (const DirectForm& resonator : resonators(modes, isolation, rate_hz)) apply_filter(resonator, residual);
  return residual;
}

std::size_t shortest_table_frames(const Signal& residual, std::span<const Pole> modes, double isolation,
                                  double rate_hz, double error_db) {
  const auto energy_from = [&](std::size_t frame) {
    return energy(restore_modes(Signal(residual.data() + frame, residual.data() + residual.size()), modes,
                                isolation, rate_hz));
  };
  const double allowed = energy_from(0) * std::pow(10, error_db / 10);
  std::size_t too_short = 0, enough = residual.size();
  while (enough - too_short > 1) {
    const std::size_t middle = std::midpoint(too_short, enough);
    (energy_from(middle) > allowed ? too_short : enough) = middle;
  }
  return enough;
}

Body measure_mode_gains(std::span<const Signal> channels, std::span<const Pole> modes, double rate_hz) {
  // Wide poles stand in for the damped modes during the fit, so that those do not bias the gains.
  constexpr int kBackgroundPoles = 24;
  std::vector<Pole> poles(modes.begin(), modes.end());
  for (Pole pole : logarithmic_poles(60, 0.4 * rate_hz, kBackgroundPoles)) {
    for (const Pole& mode : modes) {
      const bool is_near = kTwoPi * std::abs(mode.frequency_hz - pole.frequency_hz) < 2 * pole.decay_rate;
      if (is_near) pole.decay_rate = std::min(std::max(pole.decay_rate, 6 * mode.decay_rate), rate_hz);
    }
    poles.push_back(pole);
  }
  Body body = fit_impulse_response(channels, poles, {.rate_hz = rate_hz, .ridge = 1e-6});
  body.modes.resize(modes.size());
  return body;
}

CommutedBody factor_body(const Signal& response, std::span<const Pole> modes, double isolation,
                         double rate_hz) {
  constexpr int kResidualSections = 200;
  Response residual{
      .rate_hz = rate_hz, .channels = {remove_modes(response, modes, isolation, rate_hz)}, .warnings = {}};
  residual.channels[0].resize(static_cast<std::size_t>(kLongestBurstS * rate_hz));
  return {describe_as_burst(residual.channels[0], rate_hz),
          to_parallel_form(resonators(modes, isolation, rate_hz), rate_hz),
          design_body(residual, {.sections = kResidualSections})};
}

}  // namespace aliquot
