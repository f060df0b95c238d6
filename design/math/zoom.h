#pragma once

#include <span>
#include <vector>

#include "design/math/matrix.h"

namespace aliquot {

/// Moves one band to 0 Hz, filters it and decimates it. A damped sinusoid stays one, exactly, once the
/// filter has passed the signal's start.
class Zoom {
 public:
  /// Flat over `width_hz` around the centre, and nothing aliases into that part.
  Zoom(double centre_hz, double width_hz, double rate_hz);

  /// Sample m lies at (m - kSettlingFrames) / rate_hz(). It stops before the signal's end can show.
  std::vector<Complex> apply(std::span<const double> signal, std::size_t most_frames) const;

  /// The filter's reach to each side, in decimated samples.
  static constexpr int kSettlingFrames = 7;

  double centre_hz() const { return centre_hz_; }
  double rate_hz() const { return rate_hz_; }

 private:
  double centre_hz_, omega_, rate_hz_;
  long stride_;
  std::vector<Complex> kernel_;
};

}  // namespace aliquot
