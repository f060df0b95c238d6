#pragma once

#include <array>
#include <vector>

#include "design/math/matrix.h"
#include "engine/dsp/parallel_filter.h"

namespace aliquot {

/// A gain is the mode's own response at its peak, so its impulse response in continuous time is
/// 2 decay_rate Re(gain exp((-decay_rate + j 2 pi frequency_hz) t)).
struct BodyMode {
  double frequency_hz = 0;
  double decay_rate = 0;  ///< 1/s.
  Complex left{}, right{};
};

/// A soundboard, guitar body or equalizer. An empty one passes sound unchanged.
struct Body {
  std::vector<BodyMode> modes;

  /// The first samples of the left and right responses, equally many. The modes start where these end.
  std::array<std::vector<double>, 2> fir;

  /// The rate of the taps, and the one at which the modes were fitted. The body plays at any rate.
  double rate_hz = 48000;

  bool empty() const { return modes.empty() && fir[0].empty(); }
};

inline constexpr int kMostBodyModes = 4000;
inline constexpr int kMostFirTaps = 2048;
inline constexpr double kLongestFirS = 0.05;

struct BodyShape {
  double size = 1;   ///< Divides every frequency and stretches time alike.
  double decay = 1;  ///< Multiplies the time that the body rings, keeping its level and colour.
  double morph = 0;  ///< 0 is the first body and 1 the second.
};

using StereoResponse = std::array<Complex, 2>;

/// `second` may be null. The number of resonators does not depend on `shape`, so that a changed
/// filter can take over the old one's ringing.
ParallelFilterModel compile_body(const Body& body, const Body* second, BodyShape shape, double rate_hz);

/// The mode as one of the engine's resonators. Above the Nyquist frequency it is mute.
Resonance to_resonance(const BodyMode& mode, double rate_hz);

/// Left and right at `omega` radians a sample.
StereoResponse frequency_response(const ParallelFilterModel& model, double omega);

/// The same at many frequencies, ten times faster.
std::vector<StereoResponse> frequency_response(const ParallelFilterModel& model,
                                               std::span<const double> omegas);

/// The exact left and right responses, in double precision.
std::array<std::vector<double>, 2> impulse_response(const ParallelFilterModel& model, std::size_t frames);

}  // namespace aliquot
