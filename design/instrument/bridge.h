#pragma once

#include <vector>

#include "design/math/biquad.h"

namespace aliquot {

/// Adds weight(u) s / (s^2 + s omega / q + omega^2) to the admittance, in m/s per N.
struct BridgeMode {
  double frequency_hz = 0;
  double q = 1;
  double heave = 0, cross = 0, rock = 0;  ///< 1/kg.

  /// heave + 2 u cross + u^2 rock and never negative, with u from -1 at the bass end to 1 at the treble.
  double weight(double position) const;
};

/// A bridge's admittance. Every term is positive real, so the sum is passive whatever its numbers.
struct Bridge {
  std::vector<BridgeMode> modes;
  double conductance = 0;  ///< m/s per N at every frequency; not negative.
};

inline constexpr int kMostBridgeModes = 500;

Complex admittance(const Bridge& bridge, double frequency_hz, double position = 0);

/// A mode of unit weight, as b0 (1 - z^-2) / A(z). The bilinear transform keeps it passive, and its
/// peak keeps its place, height and width. Above the Nyquist frequency it is mute.
Biquad admittance_section(const BridgeMode& mode, double rate_hz);

/// The digital admittance: the conductance plus every weighted section.
Complex digital_admittance(const Bridge& bridge, double frequency_hz, double rate_hz, double position = 0);

/// What a string of this wave impedance gets back of a velocity wave that it sends to the bridge.
inline Complex reflectance(Complex bridge_admittance, double string_impedance_kg_s) {
  const Complex yield = bridge_admittance * string_impedance_kg_s;
  return (yield - 1.0) / (yield + 1.0);
}

}  // namespace aliquot
