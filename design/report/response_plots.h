#pragma once

#include <span>
#include <string>

#include "design/report/plot.h"

namespace aliquot {

struct NamedSignal {
  std::string label;
  std::span<const double> samples;
};

/// Level against frequency, smoothed over `octaves`.
Plot spectrum_plot(std::string title, const std::vector<NamedSignal>& signals, double rate_hz,
                   double octaves);

/// Level against time.
Plot envelope_plot(const std::vector<NamedSignal>& signals, double rate_hz);

/// The first `seconds` of each waveform.
Plot waveform_plot(const std::vector<NamedSignal>& signals, double rate_hz, double seconds);

}  // namespace aliquot
