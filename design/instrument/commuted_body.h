#pragma once

#include <cstdint>
#include <vector>

#include "design/instrument/body.h"

namespace aliquot {

/// One band of a noise burst. The bands ascend, and each crosses over to its neighbours.
struct BurstBand {
  double frequency_hz = 0;
  double level = 0;       ///< The RMS of the burst's frequency response in the band.
  double decay_rate = 0;  ///< 1/s, of its amplitude.
};

/// A body factored for commuted synthesis (Smith, "Body Factoring"): the pluck is convolved with a
/// burst that stands for the damped modes, and the strings play through the least-damped ones.
struct CommutedBody {
  std::vector<BurstBand> burst;
  Body resonators;

  /// If not empty, its impulse response is the table that replaces the burst. As modes it suits any
  /// rate and keeps recorded audio out of the preset.
  Body residual{};
};

inline constexpr double kLongestBurstS = 0.25;

/// The burst as an impulse response. One seed gives the same sound at any rate.
std::vector<float> render_burst(std::span<const BurstBand> burst, double rate_hz, std::uint32_t seed = 1);

/// What the pluck is convolved with: the residual's table if there is one, and else the burst.
std::vector<float> excitation_table(const CommutedBody& body, double rate_hz, std::uint32_t seed = 1);

/// Describes a response as decaying noise in half-octave bands.
std::vector<BurstBand> describe_as_burst(std::span<const double> response, double rate_hz);

}  // namespace aliquot
