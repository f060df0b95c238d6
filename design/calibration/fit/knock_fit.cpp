#include "design/calibration/fit/knock_fit.h"

#include <algorithm>
#include <cmath>

#include "design/calibration/measure/partial_removal.h"
#include "design/math/fft.h"
#include "design/math/matrix.h"
#include "design/math/statistics.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr double kLongestKnockS = 2;
constexpr int kSpanS = 4;
constexpr double kLowestHz = 28, kHighestHz = 9000;
constexpr std::array kDecaysPerS = {1.2, 2.0, 3.2, 5.0, 7.5, 11.0, 16.0, 24.0, 36.0, 55.0};
constexpr std::size_t kMostKnockModes = 64, kMostPhantoms = 32;

// The fit sees the residual times exp(this * t), so that the tail counts as well as the first thump.
constexpr double kTailEmphasisPerS = 0.8;

constexpr double kLeastShareOfBand = 0.035;
constexpr double kLeastTimesHiss = 25, kLeastTimesHum = 2.5;
constexpr double kKnockRangeDb = 58;
constexpr double kPhantomsBelowPitchHz = 450;
constexpr double kPhantomsBelowDecayPerS = 6;

// A residual's Laplace transform along lines of constant decay: its inner product with every candidate.
struct Correlations {
  std::size_t bins = static_cast<std::size_t>(kHighestHz * kSpanS);
  std::array<StereoTrack, kDecaysPerS.size()> rows;

  explicit Correlations(const Audio& residual) {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      for (std::size_t channel = 0; channel < 2; ++channel) {
        std::vector<double> signal(residual.channels[channel].begin(), residual.channels[channel].end());
        const double step = std::exp((2 * kTailEmphasisPerS - kDecaysPerS[row]) / residual.rate_hz);
        double weight = 1 / residual.rate_hz;
        for (double& sample : signal) sample *= (weight *= step);
        rows[row][channel] = real_fft(signal, static_cast<std::size_t>(residual.rate_hz * kSpanS));
        rows[row][channel].resize(bins);
      }
    }
    seconds = residual.seconds();
  }

  // The integral of exp(-rate t) over the residual's length.
  Complex integral(Complex rate) const {
    if (rate.real() * seconds > 7) return reciprocal(rate);
    return std::abs(rate) < 1e-6 ? seconds : (1.0 - std::exp(-rate * seconds)) * reciprocal(rate);
  }

  double candidate_energy(std::size_t row) const {
    return integral(2 * (kDecaysPerS[row] - kTailEmphasisPerS)).real() / 2;
  }

  void subtract(const Mode& mode) {
    // Further away than this, the mode's skirts are weaker than what else is there.
    const double reach_hz = 60 + 6 * mode.decay_per_s;
    const auto first = static_cast<std::size_t>(std::max(0.0, mode.frequency_hz - reach_hz) * kSpanS);
    const std::size_t last =
        std::min(bins, static_cast<std::size_t>((mode.frequency_hz + reach_hz) * kSpanS));
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const double decay = mode.decay_per_s + kDecaysPerS[row] - 2 * kTailEmphasisPerS;
      for (std::size_t bin = first; bin < last; ++bin) {
        const double frequency_hz = static_cast<double>(bin) / kSpanS;
        const Complex near = integral({decay, kTwoPi * (frequency_hz - mode.frequency_hz)}) / 2.0;
        const Complex mirror = reciprocal({decay, kTwoPi * (frequency_hz + mode.frequency_hz)}) / 2.0;
        rows[row][0][bin] -= mode.left * near + std::conj(mode.left) * mirror;
        rows[row][1][bin] -= mode.right * near + std::conj(mode.right) * mirror;
      }
    }
  }

  double seconds = 0;
};

// For each bin, what a unit of energy there is worth, and how much it takes to beat the recording's noise.
struct Worth {
  std::vector<double> per_energy, least_energy;
};

Worth worth_by_bin(const Take& take, const Audio& residual, const PartialSeries& series, std::size_t bins) {
  const auto flat = [](double) { return 1.0; };
  const PowerDensity density = power_density(residual, 0, residual.seconds(), residual.seconds(), flat);
  const double note_energy = 0.5 * power_of(loudness_db(take.audio));
  std::vector<double> running{0};
  for (const double power : density.bins)
    running.push_back(running.back() + power * density.bin_hz * residual.seconds());
  const std::vector<double> partials_hz = series.frequencies_hz();
  const double clearance_hz = std::min(0.2 * series.first_hz, 30.0);
  Worth worth{std::vector<double>(bins), std::vector<double>(bins)};
  for (auto bin = static_cast<std::size_t>(kLowestHz * kSpanS); bin < bins; ++bin) {
    const double frequency_hz = static_cast<double>(bin) / kSpanS, reach_hz = 15 + 0.06 * frequency_hz;
    const auto next = std::ranges::lower_bound(partials_hz, frequency_hz - clearance_hz);
    if (next != partials_hz.end() && *next < frequency_hz + clearance_hz) continue;
    const double band_energy =
        running[density.bin_at(frequency_hz + reach_hz)] - running[density.bin_at(frequency_hz - reach_hz)];
    const double audibility =
        std::clamp(1.4 * (1 + power_db(band_energy / note_energy) / kKnockRangeDb), 0.0, 1.0);
    worth.per_energy[bin] = audibility / (band_energy + 1e-30);
    // A steady tone that is still there at the end, such as hum, counts as noise too.
    const double steady_energy =
        take.late.bins[take.late.bin_at(frequency_hz)] * 2 * take.late.bin_hz * residual.seconds();
    worth.least_energy[bin] = std::max(kLeastTimesHum * steady_energy,
                                       kLeastTimesHiss * take.late.bins[take.late.bin_at(frequency_hz + 5)]);
  }
  return worth;
}

}  // namespace

KnockFit fit_knock(const Take& take, const PartialSeries& series) {
  const Audio residual = without_partials(take.audio, series, kLongestKnockS, kHighestHz + 1000);
  Correlations correlations(residual);
  const Worth worth = worth_by_bin(take, residual, series, correlations.bins);
  const auto is_phantom = [&](double frequency_hz, double decay_per_s) {
    return series.first_hz < kPhantomsBelowPitchHz && frequency_hz > std::max(2.2 * series.first_hz, 180.0) &&
           decay_per_s < kPhantomsBelowDecayPerS;
  };
  KnockFit fit;
  while (true) {
    double best_share = kLeastShareOfBand;
    Mode best;
    for (std::size_t row = 0; row < kDecaysPerS.size(); ++row) {
      const double inverse_energy = 1 / correlations.candidate_energy(row);
      const StereoTrack& products = correlations.rows[row];
      // A broad mode needs no fine grid.
      for (std::size_t bin = 0; bin < correlations.bins;
           bin += 1 + static_cast<std::size_t>(kDecaysPerS[row] / 8)) {
        const double energy = (std::norm(products[0][bin]) + std::norm(products[1][bin])) * inverse_energy;
        if (energy * worth.per_energy[bin] <= best_share || energy < worth.least_energy[bin]) continue;
        const double frequency_hz = static_cast<double>(bin) / kSpanS;
        if (is_phantom(frequency_hz, kDecaysPerS[row]) ? fit.phantoms.size() == kMostPhantoms
                                                       : fit.knock.size() == kMostKnockModes)
          continue;
        best_share = energy * worth.per_energy[bin];
        best = {frequency_hz, kDecaysPerS[row], products[0][bin] * inverse_energy,
                products[1][bin] * inverse_energy};
      }
    }
    if (best.frequency_hz == 0) return fit;
    correlations.subtract(best);
    (is_phantom(best.frequency_hz, best.decay_per_s) ? fit.phantoms : fit.knock).push_back(best);
  }
}

}  // namespace aliquot
