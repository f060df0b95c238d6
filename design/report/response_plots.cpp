#include "design/report/response_plots.h"

#include <algorithm>
#include <cmath>

#include "design/math/bands.h"

namespace aliquot {

Plot spectrum_plot(std::string title, const std::vector<NamedSignal>& signals, double rate_hz,
                   double octaves) {
  Plot plot{std::move(title), {"Frequency (Hz)", true}, {"Level (dB)", false, 100}};
  for (const NamedSignal& signal : signals) {
    const BandLevels bands = band_levels(signal.samples, rate_hz, octaves, 25);
    plot.series.push_back({signal.label, bands.frequencies_hz, bands.levels_db});
  }
  return plot;
}

Plot envelope_plot(const std::vector<NamedSignal>& signals, double rate_hz) {
  Plot plot{"Decay", {"Time (s)"}, {"Level (dB)", false, 100}};
  const std::size_t hop = signals.front().samples.size() / 150 + 1;
  for (const NamedSignal& signal : signals) {
    Series& series = plot.series.emplace_back(Series{signal.label, {}, envelope_db(signal.samples, hop)});
    for (std::size_t i = 0; i < series.y.size(); ++i)
      series.x.push_back(static_cast<double>(i * hop) / rate_hz);
  }
  return plot;
}

Plot waveform_plot(const std::vector<NamedSignal>& signals, double rate_hz, double seconds) {
  Plot plot{"Onset", {"Time (ms)"}, {"Amplitude"}};
  for (const NamedSignal& signal : signals) {
    Series& series = plot.series.emplace_back(Series{signal.label});
    for (std::size_t n = 0; n < std::min(signal.samples.size(), static_cast<std::size_t>(seconds * rate_hz));
         ++n) {
      series.x.push_back(1000 * static_cast<double>(n) / rate_hz);
      series.y.push_back(signal.samples[n]);
    }
  }
  return plot;
}

}  // namespace aliquot
