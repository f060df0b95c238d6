#include "design/fit/equalizer.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/fit/time_fit.h"
#include "design/math/bands.h"
#include "design/math/fft.h"

namespace aliquot {
namespace {

std::vector<double> levels_in_range(std::span<const double> signal, double rate_hz,
                                    const EqualizerOptions& options) {
  BandLevels bands = band_levels(signal, rate_hz, 1.0 / 6, options.lowest_hz);
  const auto count =
      std::ranges::upper_bound(bands.frequencies_hz, options.highest_hz) - bands.frequencies_hz.begin();
  bands.levels_db.resize(count);
  return bands.levels_db;
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values.empty() ? 0 : values[values.size() / 2];
}

Signal with_minimum_phase(std::span<const double> magnitudes) {
  Signal signal = inverse_real_fft(minimum_phase_spectrum(magnitudes));
  signal.resize(signal.size() / 2);
  return signal;
}

struct Goal {
  Signal input, output, correction;
};

/// The smoothed loudspeaker and what it should become. Both are tilted to weigh each octave alike.
Goal make_goal(std::span<const double> speaker, double rate_hz, const EqualizerOptions& options) {
  const std::size_t size = fft_size_for(std::max(speaker.size(), static_cast<std::size_t>(2 * rate_hz)));
  const std::vector<double> power = smooth_in_octaves(power_spectrum(speaker, size), 1.0 / 8);
  const double flat_db = median(levels_in_range(speaker, rate_hz, options));
  std::vector<double> input, output, correction;
  for (std::size_t bin = 0; bin < power.size(); ++bin) {
    const double hz = (static_cast<double>(bin) + 0.01) * rate_hz / static_cast<double>(size);
    const double octaves_outside =
        std::max({0.0, std::log2(options.lowest_hz / hz), 2 * std::log2(hz / options.highest_hz)});
    const double share = std::pow(std::cos(kPi / 2 * std::min(1.0, octaves_outside)), 2);
    const double level_db = power_db(power[bin]) - flat_db;
    correction.push_back(std::pow(10, share * std::min(-level_db, options.most_boost_db) / 20));
    // A floor under the response keeps the equalizer bounded where the loudspeaker gives nothing.
    input.push_back(std::pow(10, std::max(level_db, -options.most_boost_db - 3) / 20) / std::sqrt(hz + 20));
    output.push_back(input.back() * correction.back());
  }
  return {with_minimum_phase(input), with_minimum_phase(output), with_minimum_phase(correction)};
}

}  // namespace

Body design_equalizer(const Response& speaker, const EqualizerOptions& options) {
  std::vector<Goal> goals;
  for (const Signal& channel : speaker.channels)
    goals.push_back(make_goal(channel, speaker.rate_hz, options));
  const double highest_hz = std::min(1.2 * options.highest_hz, 0.47 * speaker.rate_hz);
  const std::vector<Pole> poles =
      options.placement == PolePlacement::kLogarithmic
          ? logarithmic_poles(0.6 * options.lowest_hz, highest_hz, options.sections)
          : place_poles({.rate_hz = speaker.rate_hz, .channels = {goals[0].correction}, .warnings = {}},
                        {.sections = options.sections, .placement = options.placement});
  const auto identify = [&](const Goal& goal) {
    return identify_system(goal.input, std::span(&goal.output, 1), poles, {speaker.rate_hz, 1, 1e-7});
  };
  Body equalizer = identify(goals[0]);
  if (goals.size() > 1) {
    const Body right = identify(goals[1]);
    equalizer.fir[1] = right.fir[1];
    for (std::size_t k = 0; k < poles.size(); ++k) equalizer.modes[k].right = right.modes[k].right;
  }
  return equalizer;
}

double unevenness_db(std::span<const Signal> channels, double rate_hz, const EqualizerOptions& options) {
  double squares = 0, count = 0;
  for (const Signal& channel : channels) {
    const std::vector<double> levels = levels_in_range(channel, rate_hz, options);
    const double mean = std::reduce(levels.begin(), levels.end()) / static_cast<double>(levels.size());
    for (const double level : levels) squares += (level - mean) * (level - mean);
    count += static_cast<double>(levels.size());
  }
  return std::sqrt(squares / std::max(count, 1.0));
}

}  // namespace aliquot
