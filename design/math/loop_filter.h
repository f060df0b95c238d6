#pragma once

#include <functional>
#include <span>
#include <vector>

#include "design/math/biquad.h"
#include "design/math/decay_polynomial.h"

namespace aliquot {

struct LoopPartial {
  double frequency_hz = 0;
  double round_trip_s = 0;  ///< The loop's group delay here: 1 / f0 on a string with no stiffness.
};

struct LoopFilterOptions {
  int order = 0;  ///< 0 takes the lowest of 1, 2, 4, 6 ... that meets the tolerance, or else the best.
  int max_order = 6;
  double tolerance = 0.02;        ///< Relative error in decay time.
  double accurate_to_hz = 10000;  ///< Higher partials follow the curve only roughly.
};

/// Minimum phase, with a gain under 1 at every frequency.
struct LoopFilter {
  double gain = 1;               ///< At 0 Hz, where each section's own gain is 1.
  std::vector<Biquad> sections;  ///< A cascade of (order + 1) / 2.
  int order = 0;
  double decay_time_error = 0;  ///< The worst relative error over the partials that were fitted.
};

/// `partials` ascend, and there is at least one.
LoopFilter design_loop_filter(const DecayPolynomial& decay, double rate_hz,
                              std::span<const LoopPartial> partials, const LoopFilterOptions& options = {});

/// The same for a decay rate in 1/s given as any smooth function of Hz, such as a scaled polynomial.
LoopFilter design_loop_filter(const std::function<double(double)>& decay_rate, double rate_hz,
                              std::span<const LoopPartial> partials, const LoopFilterOptions& options = {});

/// The partials of a string with no stiffness, up to the Nyquist frequency.
std::vector<LoopPartial> harmonic_partials(double fundamental_hz, double rate_hz);

Complex frequency_response(const LoopFilter& filter, double omega);
DirectForm to_direct_form(const LoopFilter& filter);

}  // namespace aliquot
