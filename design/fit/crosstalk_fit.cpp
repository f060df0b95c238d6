#include "design/fit/crosstalk_fit.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "design/base/input_error.h"
#include "design/base/parallel_for.h"
#include "design/fit/common_pole_fit.h"
#include "design/instrument/body.h"
#include "design/math/bands.h"
#include "design/math/fft.h"

namespace aliquot {
namespace {

constexpr double kCancellerDelayS = 0.001, kTapsAfterDelayS = 0.0003;
constexpr double kFadeOctaves = 0.7;
constexpr int kReweightings = 20;

// Against a first weight of 1 on a change in the wanted ear's sound.
constexpr double kFirstLeakWeight = 100, kLeastLeakWeight = 20, kMostLeakWeight = 1e4, kBypassWeight = 0.02;

constexpr double kTolerableColourDb = 6;

/// In one band, and for each signal.
struct CancellerWeights {
  std::array<double, 2> leak{kFirstLeakWeight, kFirstLeakWeight}, colour{1, 1};
  double effort = 1e-3;
};

/// matrix[column][row], each a spectrum. For the ears that is [speaker][ear], and for a canceller
/// [signal][speaker].
using SpectrumMatrix = std::array<std::array<std::vector<Complex>, 2>, 2>;

double largest_power_gain(Complex a, Complex b, Complex c, Complex d) {
  const double half_sum = (std::norm(a) + std::norm(b) + std::norm(c) + std::norm(d)) / 2;
  return half_sum + std::sqrt(std::max(half_sum * half_sum - std::norm(a * d - b * c), 0.0));
}

class CrosstalkDesigner {
 public:
  CrosstalkDesigner(const EarResponses& ears, const CrosstalkOptions& options)
      : options_(options),
        rate_hz_(ears.rate_hz),
        size_(fft_size_for(std::max(ears.from[0][0].size(), ears.from[1][1].size()) +
                           static_cast<std::size_t>(0.25 * rate_hz_))),
        bands_(divide_bins(size_, rate_hz_, {.octaves = 1.0 / 48, .least_hz = 4, .most_hz = 40})),
        delay_frames_(std::round(options.delay_s.value_or(kCancellerDelayS + ears.skew_s) * rate_hz_)) {
    options_.highest_hz = std::min(options_.highest_hz, 0.45 * rate_hz_);
    if (options_.highest_hz < 1.5 * options_.lowest_hz)
      throw InputError(fmt::format("a sample rate of {} Hz is too low for that band", rate_hz_));
    for (int speaker = 0; speaker < 2; ++speaker) {
      for (int ear = 0; ear < 2; ++ear) ears_[speaker][ear] = real_fft(ears.from[speaker][ear], size_);
      own_powers_[speaker] = smooth_in_octaves(power_spectrum(ears.from[speaker][speaker], size_), 1.0 / 6);
      const double floor = 1e-8 * std::ranges::max(own_powers_[speaker]);
      for (double& power : own_powers_[speaker]) power += floor;
    }
  }

  /// Least squares, again and again with more weight wherever the leak, the colour or the boost is too great.
  CrosstalkFit design(int sections) const {
    const int taps =
        options_.fir_taps.value_or(static_cast<int>(delay_frames_ + kTapsAfterDelayS * rate_hz_) + 1);
    const std::vector<Pole> poles =
        overlapping_poles(options_.lowest_hz / 2, std::min(1.4 * options_.highest_hz, 0.42 * rate_hz_),
                          sections, /*knee_hz=*/1500);
    std::vector<CancellerWeights> weights(bands_.size());
    std::optional<CrosstalkFit> best;
    for (int pass = 0; pass < kReweightings; ++pass) {
      std::array<CommonPoleFilters, 2> columns;
      parallel_for(2, [&](std::size_t signal) {
        columns[signal] = fit_common_poles(costs(signal, weights), poles, taps, rate_hz_);
      });
      CrosstalkFit fit{.canceller = columns[0], .delay_s = delay_frames_ / rate_hz_, .figures = {}};
      fit.canceller.paths = {columns[0].paths[0], columns[1].paths[0], columns[0].paths[1],
                             columns[1].paths[1]};
      fit.figures = measure(fit.canceller);
      for (std::size_t band = 0; band < bands_.size(); ++band) reweigh(fit.figures, band, weights[band]);
      if (!best || merit_db(fit) > merit_db(*best)) best = std::move(fit);
      if (merit_db(*best) >= options_.separation_db) break;
    }
    limit_boost(*best);
    return *best;
  }

  CrosstalkFigures measure(const CommonPoleFilters& canceller) const {
    SpectrumMatrix filters;
    for (std::size_t path = 0; path < kCancellerPaths; ++path)
      filters[path % 2][path / 2] = path_spectrum(canceller, path, size_);
    CrosstalkFigures figures;
    for (const BinRange band : bands_) measure_band(filters, band, figures);
    figures.least_separation_db = HUGE_VAL;
    figures.most_boost_db = std::ranges::max(figures.boost_db);
    double octaves = 0;
    for (std::size_t band = 0; band < bands_.size(); ++band) {
      if (!is_inside(band)) continue;
      for (int signal = 0; signal < 2; ++signal) {
        const double width = static_cast<double>(bands_[band].size()) / bands_[band].centre();
        octaves += width;
        figures.mean_separation_db += width * figures.separation_db[signal][band];
        figures.least_separation_db =
            std::min(figures.least_separation_db, figures.separation_db[signal][band]);
        figures.most_colour_db = std::max(figures.most_colour_db, std::abs(figures.colour_db[signal][band]));
      }
    }
    figures.mean_separation_db /= octaves;
    return figures;
  }

 private:
  double hz_of(double bin) const { return bin * rate_hz_ / static_cast<double>(size_); }

  bool is_inside(std::size_t band) const {
    return hz_of(static_cast<double>(bands_[band].end)) >= options_.lowest_hz &&
           hz_of(static_cast<double>(bands_[band].first)) <= options_.highest_hz;
  }

  void reweigh(const CrosstalkFigures& figures, std::size_t band, CancellerWeights& weights) const {
    const double over_db = figures.boost_db[band] + 0.5 - options_.most_boost_db;
    if (over_db > 0) weights.effort = (weights.effort + 0.01) * std::pow(10, std::min(over_db, 3.0) / 5);
    if (!is_inside(band)) return;
    for (int signal = 0; signal < 2; ++signal) {
      const double short_db = options_.separation_db + 1 - figures.separation_db[signal][band];
      weights.leak[signal] =
          std::clamp(weights.leak[signal] * std::pow(10, std::clamp(short_db, -3.0, 10.0) / 15),
                     kLeastLeakWeight, kMostLeakWeight);
      // The easiest way to stop a leak is to play nothing. Only the limit on the boost may ask for that.
      const double coloured_db = std::abs(figures.colour_db[signal][band]) + 1 - kTolerableColourDb;
      if (coloured_db > 0 && over_db < -1)
        weights.colour[signal] *= std::pow(10, std::min(coloured_db, 4.0) / 8);
    }
  }

  /// A boost over the limit will be taken off the whole canceller, which is worse than a little more leak.
  double merit_db(const CrosstalkFit& fit) const {
    return std::min(fit.figures.least_separation_db, options_.separation_db) -
           std::max(0.0, fit.figures.most_boost_db - options_.most_boost_db) -
           0.5 * std::max(0.0, fit.figures.most_colour_db - kTolerableColourDb);
  }

  void limit_boost(CrosstalkFit& fit) const {
    const double over_db = fit.figures.most_boost_db + 0.05 - options_.most_boost_db;
    if (over_db <= 0) return;
    const double factor = std::pow(10, -over_db / 20);
    for (CommonPoleFilters::Path& path : fit.canceller.paths) {
      for (Complex& gain : path.gains) gain *= factor;
      for (double& tap : path.taps) tap *= factor;
    }
    fit.figures = measure(fit.canceller);
  }

  /// For the two filters that take one signal to the loudspeakers.
  std::vector<FrequencyCost> costs(std::size_t signal, std::span<const CancellerWeights> weights) const {
    const std::size_t other = 1 - signal;
    std::vector<FrequencyCost> all;
    for (std::size_t band = 0; band < bands_.size(); ++band) {
      const double hz = hz_of(bands_[band].centre());
      const double octaves_outside =
          std::max({0.0, std::log2(options_.lowest_hz / hz), std::log2(hz / options_.highest_hz)});
      const double leak_weight =
          weights[band].leak[signal] * std::pow(kFirstLeakWeight, -octaves_outside / kFadeOctaves);
      FrequencyCost cost{.frequency_hz = hz, .gram = {2, 2}, .moments = {0, 0}};
      const auto bins = static_cast<double>(bands_[band].size());
      for (std::size_t bin = bands_[band].first; bin < bands_[band].end; ++bin) {
        const double own = weights[band].colour[signal] / (bins * own_powers_[signal][bin]);
        const double leak = leak_weight / (bins * std::min(own_powers_[0][bin], own_powers_[1][bin]));
        for (std::size_t r = 0; r < 2; ++r) {
          cost.moments[r] += own * std::conj(ears_[r][signal][bin]) * ears_[signal][signal][bin];
          for (std::size_t s = 0; s < 2; ++s) {
            cost.gram(r, s) += own * std::conj(ears_[r][signal][bin]) * ears_[s][signal][bin] +
                               leak * std::conj(ears_[r][other][bin]) * ears_[s][other][bin];
          }
        }
      }
      // Where nothing is cancelled, the signal goes straight to its own loudspeaker.
      const double bypass_weight = kBypassWeight + std::min(octaves_outside * octaves_outside, 1.0);
      for (std::size_t r = 0; r < 2; ++r) cost.gram(r, r) += bypass_weight + weights[band].effort;
      cost.moments[signal] += bypass_weight;
      for (Complex& moment : cost.moments) moment *= std::polar(1.0, -kTwoPi * hz * delay_frames_ / rate_hz_);
      all.push_back(std::move(cost));
    }
    return all;
  }

  void measure_band(const SpectrumMatrix& filters, BinRange band, CrosstalkFigures& figures) const {
    std::array<std::array<double, 2>, 2> heard{};  // By signal and ear.
    std::array<double, 2> bare{};
    double boost = 0;
    for (std::size_t bin = band.first; bin < band.end; ++bin) {
      for (int signal = 0; signal < 2; ++signal) {
        bare[signal] += std::norm(ears_[signal][signal][bin]);
        for (int ear = 0; ear < 2; ++ear) {
          heard[signal][ear] += std::norm(filters[signal][0][bin] * ears_[0][ear][bin] +
                                          filters[signal][1][bin] * ears_[1][ear][bin]);
        }
      }
      boost = std::max(boost, largest_power_gain(filters[0][0][bin], filters[0][1][bin], filters[1][0][bin],
                                                 filters[1][1][bin]));
    }
    figures.frequencies_hz.push_back(hz_of(band.centre()));
    figures.boost_db.push_back(power_db(boost));
    for (int signal = 0; signal < 2; ++signal) {
      const double wanted = std::min(heard[0][0], heard[1][1]);
      figures.separation_db[signal].push_back(
          std::min(power_db(wanted) - power_db(heard[signal][1 - signal]), 100.0));
      figures.colour_db[signal].push_back(power_db(heard[signal][signal]) - power_db(bare[signal]));
    }
  }

  CrosstalkOptions options_;
  double rate_hz_;
  std::size_t size_;
  std::vector<BinRange> bands_;
  double delay_frames_;
  SpectrumMatrix ears_;
  std::array<std::vector<double>, 2> own_powers_;  ///< Of each loudspeaker at its own ear, smoothed.
};

}  // namespace

CrosstalkFit fit_crosstalk(const EarResponses& ears, const CrosstalkOptions& options) {
  const CrosstalkDesigner designer(ears, options);
  if (options.sections) return designer.design(*options.sections);
  std::optional<CrosstalkFit> best;
  for (const int sections : {16, 32, 64, 128}) {
    CrosstalkFit fit = designer.design(sections);
    const auto score_db = [](const CrosstalkFigures& figures) {
      return figures.least_separation_db + 0.2 * (figures.mean_separation_db - figures.most_colour_db);
    };
    const bool is_enough = fit.figures.least_separation_db >= options.separation_db &&
                           fit.figures.most_colour_db <= kTolerableColourDb;
    if (is_enough || !best || score_db(fit.figures) > score_db(best->figures) + 0.5) best = std::move(fit);
    if (is_enough) break;
  }
  return *best;
}

CrosstalkFigures bare_crosstalk(const EarResponses& ears, const CrosstalkOptions& options) {
  const CommonPoleFilters::Path straight{.gains = {}, .taps = {1}}, none{.gains = {}, .taps = {0}};
  return CrosstalkDesigner(ears, options)
      .measure({.rate_hz = ears.rate_hz, .poles = {}, .paths = {straight, none, none, straight}});
}

int multiplications(const CommonPoleFilters& canceller) {
  return static_cast<int>(2 * (6 * canceller.poles.size() + 2 * canceller.paths.front().taps.size()));
}

}  // namespace aliquot
