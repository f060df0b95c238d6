#pragma once

#include <span>
#include <vector>

#include "engine/dsp/parallel_filter.h"

namespace aliquot {

/// A compiled body's level, as the mean power of both channels, split into a broad shape that
/// colours the instrument and the peaks and notches on top of it.
class BoardResponse {
 public:
  BoardResponse(ParallelFilterModel model, double rate_hz);

  /// The mean over half an octave.
  double broad_db(double frequency_hz) const;

  /// Gains that even out the peaks and notches, so that a partial keeps its level when it is retuned.
  std::vector<double> evening_gains(std::span<const double> omegas) const;

  /// What a partial meets in each channel: the response with its peaks and notches evened out.
  std::vector<std::array<std::complex<double>, 2>> evened(std::span<const double> omegas) const;

 private:
  ParallelFilterModel model_;
  double rate_hz_;
  std::vector<double> broad_db_;
};

}  // namespace aliquot
