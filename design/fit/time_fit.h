#pragma once

#include <span>

#include "design/fit/poles.h"
#include "design/instrument/body.h"
#include "design/math/response.h"

namespace aliquot {

struct TimeFitOptions {
  double rate_hz = 48000;
  int fir_taps = 0;
  double ridge = 1e-9;
};

/// Least squares for the gains of fixed poles, such that the filter turns an input into an output
/// (Bank 2007, equation 8). The sums over time have closed forms in the input's autocorrelation, so no
/// matrix of modelling signals is built, and the cost barely depends on the length.
class FixedPoleFit {
 public:
  FixedPoleFit(std::span<const Pole> poles, std::span<const double> input_autocorrelation,
               const TimeFitOptions& options);

  /// Each channel gives the sum of output[n + lag] input[n], for lags from 0.
  Body solve(std::span<const Signal> cross_correlations) const;

 private:
  std::vector<Pole> poles_;
  std::vector<Complex> roots_;
  TimeFitOptions options_;
  Matrix gram_;
};

/// The filter whose impulse response is closest to one or two `channels`, followed by silence.
Body fit_impulse_response(std::span<const Signal> channels, std::span<const Pole> poles,
                          const TimeFitOptions& options);

/// The filter that best turns `input` into each of one or two `outputs`.
Body identify_system(std::span<const double> input, std::span<const Signal> outputs,
                     std::span<const Pole> poles, const TimeFitOptions& options);

/// The body's exact response at its own rate, in one or two channels.
std::vector<Signal> impulse_response(const Body& body, std::size_t frames, std::size_t channels);

}  // namespace aliquot
