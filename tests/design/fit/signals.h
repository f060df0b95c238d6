#pragma once

#include <cmath>
#include <random>

#include "design/fit/body_design.h"
#include "design/fit/poles.h"
#include "design/fit/time_fit.h"
#include "design/math/bands.h"
#include "design/math/response.h"
#include "engine/core/constants.h"

namespace aliquot::test {

inline void add_mode(Signal& signal, const Pole& pole, Complex amplitude, double rate_hz) {
  const Complex step = std::exp(Complex(-pole.decay_rate, kTwoPi * pole.frequency_hz) / rate_hz);
  for (std::size_t n = 0; n < signal.size() && std::norm(amplitude) > 1e-40; ++n, amplitude *= step)
    signal[n] += amplitude.real();
}

/// A body of 60 modes from 80 Hz to 12 kHz, whose gains depend on the seed.
inline Signal random_knock(double rate_hz, double seconds, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution normal(0.0, 0.02);
  Signal signal(static_cast<std::size_t>(rate_hz * seconds));
  for (double hz = 80; hz < std::min(12000.0, 0.45 * rate_hz); hz *= 1.087) {
    add_mode(signal, {hz, 30 + hz / 10}, {normal(random), normal(random)}, rate_hz);
  }
  return signal;
}

inline Response as_response(std::vector<Signal> channels, double rate_hz) {
  return {.rate_hz = rate_hz, .channels = std::move(channels), .warnings = {}};
}

inline ResponseError error_of(const Body& body, const Response& target) {
  return compare_responses(target.channels, impulse_response(body, target.frames(), target.channels.size()),
                           target.rate_hz);
}

}  // namespace aliquot::test
