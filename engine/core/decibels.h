#pragma once

#include <cmath>
#include <numbers>

namespace aliquot {

inline constexpr double kDbPerNeper = 20 / std::numbers::ln10;

/// Zero gives -300 dB, so that sums and differences stay finite.
double power_db(double power);
inline double amplitude_db(double amplitude) { return power_db(amplitude * amplitude); }
inline double amplitude_of(double level_db) { return std::exp(level_db / kDbPerNeper); }
inline double power_of(double level_db) { return std::exp(2 * level_db / kDbPerNeper); }

}  // namespace aliquot
