#include "design/instrument/bridge.h"

#include <algorithm>
#include <cmath>

#include "engine/core/constants.h"

namespace aliquot {

double BridgeMode::weight(double position) const {
  return std::max(0.0, heave + position * (2 * cross + position * rock));
}

Complex admittance(const Bridge& bridge, double frequency_hz, double position) {
  const Complex s(0, kTwoPi * frequency_hz);
  Complex sum = bridge.conductance;
  for (const BridgeMode& mode : bridge.modes) {
    const double omega = kTwoPi * mode.frequency_hz;
    sum += mode.weight(position) * s * reciprocal(s * (s + omega / mode.q) + omega * omega);
  }
  return sum;
}

Biquad admittance_section(const BridgeMode& mode, double rate_hz) {
  const double omega = kTwoPi * mode.frequency_hz / rate_hz;
  if (omega >= 0.99 * kPi) return {.b0 = 0};
  const double half_width = omega / (2 * mode.q), peak = mode.q / (kTwoPi * mode.frequency_hz);
  const double scale = 1 / (1 + half_width), b0 = peak * half_width * scale;
  return {b0, 0, -b0, -2 * std::cos(omega) * scale, (1 - half_width) * scale};
}

Complex digital_admittance(const Bridge& bridge, double frequency_hz, double rate_hz, double position) {
  Complex sum = bridge.conductance;
  for (const BridgeMode& mode : bridge.modes) {
    sum += mode.weight(position) *
           frequency_response(admittance_section(mode, rate_hz), kTwoPi * frequency_hz / rate_hz);
  }
  return sum;
}

}  // namespace aliquot
