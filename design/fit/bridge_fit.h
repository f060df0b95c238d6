#pragma once

#include <span>

#include "design/instrument/bridge.h"
#include "design/math/response.h"

namespace aliquot {

struct AdmittancePoint {
  double frequency_hz = 0;
  Complex admittance{};  ///< m/s per N.
};

/// The spectrum of a velocity's response to a unit impulse of force, at the points that a fit uses. If its
/// phase is far from passive, as with a delay or a microphone, only its magnitude is kept.
std::vector<AdmittancePoint> measure_admittance(std::span<const double> response, double rate_hz);

/// A table of modes, summed as written: its weights may be negative.
std::vector<AdmittancePoint> tabulate_admittance(std::span<const BridgeMode> modes, double position = 0);

/// A passive admittance: warped poles, then non-negative least squares for their weights (Bank and
/// Karjalainen, 2008). Poles and weights are then refined together. `points` come from `response`.
Bridge fit_bridge(std::span<const double> response, double rate_hz, std::span<const AdmittancePoint> points,
                  int sections);

/// The same poles with the non-negative weights that come closest, at both ends and the middle.
Bridge make_passive(std::span<const BridgeMode> modes);

/// The RMS difference in level.
double level_error_db(const Bridge& bridge, std::span<const AdmittancePoint> points);

/// The impulse response of the digital reflectance that a string of this wave impedance meets.
Signal reflectance_response(const Bridge& bridge, double string_impedance_kg_s, double rate_hz,
                            std::size_t frames);

}  // namespace aliquot
