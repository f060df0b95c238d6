#pragma once

#include <optional>

#include "design/fit/poles.h"
#include "design/instrument/body.h"
#include "design/math/response.h"

namespace aliquot {

enum class PolePlacement { kLogarithmic, kWarped, kDualWarped };

enum class FitPriority {
  kWaveform,      ///< Plain least squares in time.
  kWeighted,      ///< Least squares in frequency, weighted towards the quiet bands.
  kMagnitude,     ///< The same, and bands whose phase cannot be followed keep their level (Bank 2012).
  kMinimumPhase,  ///< The same, on the minimum-phase equivalent.
};

struct BodyDesignOptions {
  int sections = 250;
  PolePlacement placement = PolePlacement::kLogarithmic;
  FitPriority priority = FitPriority::kMagnitude;
  int fir_taps = 1;
  std::optional<double> lambda{};  ///< For warped poles. The default suits the rate.
};

/// Poles common to all of the response's channels.
std::vector<Pole> place_poles(const Response& response, const BodyDesignOptions& options);

/// A parallel filter for a measured response. Throws InputError if it has too few samples.
Body design_body(const Response& response, const BodyDesignOptions& options);

/// The same with given poles.
Body design_body(const Response& response, std::span<const Pole> poles, const BodyDesignOptions& options);

/// The filter that turns a measured force into the response, both on the same time axis.
Body identify_body(std::span<const double> force, const Response& response, const BodyDesignOptions& options);

/// The mean gain over the octaves between 80 Hz and 5 kHz, of one body or two in series.
double mean_gain(const Body& body, const Body* next = nullptr);
void scale_body(Body& body, double factor);

/// What the engine, in `float`, makes of a left and right input.
Audio play_through(const ParallelFilterModel& model, Audio input);

/// The engine's response to a unit impulse at `start_frame`.
Audio play_impulse(const ParallelFilterModel& model, double rate_hz, std::size_t frames,
                   std::size_t start_frame = 0);

}  // namespace aliquot
