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

constexpr double kLeastTimesHiss = 25, kLeastTimesHum = 2.5;

constexpr double kPhantomsBelowPitchHz = 450;
constexpr double kPhantomsBelowDecayPerS = 6;

// What one pursuit looks for.
struct Quarry {
  double lowest_hz, highest_hz;
  double from_s;        // The residual is heard from here.
  std::size_t decays;   // How many of kDecaysPerS.
  double clearance_hz;  // From the partials.
  double range_db;      // Under the note, where a band no longer counts.
  double least_share;   // Of its band's energy, for a mode.
};
constexpr Quarry kKnock{.lowest_hz = kLowestHz,
                        .highest_hz = kHighestHz,
                        .from_s = 0,
                        .decays = kDecaysPerS.size(),
                        .clearance_hz = 30,
                        .range_db = 58,
                        .least_share = 0.035};

// The thump hides the lines at first, and would draw every mode to itself.
constexpr Quarry kLines{.lowest_hz = 750,
                        .highest_hz = 6500,
                        .from_s = 0.15,
                        .decays = 5,
                        .clearance_hz = 45,
                        .range_db = 85,
                        .least_share = 0.004};

// A residual's Laplace transform along lines of constant decay: its inner product with every candidate.
struct Correlations {
  std::size_t bins;
  std::vector<StereoTrack> rows;

  Correlations(const Audio& residual, const Quarry& quarry)
      : bins(static_cast<std::size_t>(quarry.highest_hz * kSpanS)), rows(quarry.decays) {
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

bool is_clear_of(const std::vector<double>& partials_hz, double frequency_hz, double clearance_hz) {
  const auto next = std::ranges::lower_bound(partials_hz, frequency_hz - clearance_hz);
  return next == partials_hz.end() || *next >= frequency_hz + clearance_hz;
}

// For each bin, what a unit of energy there is worth, and how much it takes to beat the recording's noise.
struct Worth {
  std::vector<double> per_energy, least_energy;
};

Worth worth_by_bin(const Take& take, const Audio& residual, const PartialSeries& series, const Quarry& quarry,
                   std::size_t bins) {
  const auto flat = [](double) { return 1.0; };
  const PowerDensity density = power_density(residual, 0, residual.seconds(), residual.seconds(), flat);
  const double note_energy = 0.5 * power_of(loudness_db(take.audio));
  const std::vector<double> partials_hz = series.frequencies_hz();
  const auto is_clear = [&](double frequency_hz) {
    return is_clear_of(partials_hz, frequency_hz, std::min(0.2 * series.first_hz, quarry.clearance_hz));
  };
  // What is left of a partial would hide the lines around it.
  std::vector<double> running{0};
  for (const double power : density.bins) {
    const bool counts = quarry.from_s == 0 || is_clear(static_cast<double>(running.size()) * density.bin_hz);
    running.push_back(running.back() + (counts ? power * density.bin_hz * residual.seconds() : 0));
  }
  Worth worth{std::vector<double>(bins), std::vector<double>(bins)};
  for (auto bin = static_cast<std::size_t>(quarry.lowest_hz * kSpanS); bin < bins; ++bin) {
    const double frequency_hz = static_cast<double>(bin) / kSpanS, reach_hz = 15 + 0.06 * frequency_hz;
    if (!is_clear(frequency_hz)) continue;
    const double band_energy =
        running[density.bin_at(frequency_hz + reach_hz)] - running[density.bin_at(frequency_hz - reach_hz)];
    const double audibility =
        std::clamp(1.4 * (1 + power_db(band_energy / note_energy) / quarry.range_db), 0.0, 1.0);
    worth.per_energy[bin] = audibility / (band_energy + 1e-30);
    // A steady tone that is still there at the end, such as hum, counts as noise too.
    const double steady_energy =
        take.late.bins[take.late.bin_at(frequency_hz)] * 2 * take.late.bin_hz * residual.seconds();
    worth.least_energy[bin] = std::max(kLeastTimesHum * steady_energy,
                                       kLeastTimesHiss * take.late.bins[take.late.bin_at(frequency_hz + 5)]);
  }
  return worth;
}

Audio from(Audio audio, double from_s) {
  for (std::vector<float>& channel : audio.channels)
    channel.erase(channel.begin(), channel.begin() + std::lround(from_s * audio.rate_hz));
  return audio;
}

void subtract(const Mode& mode, Audio& audio) {
  const Complex turn = std::exp(Complex(-mode.decay_per_s, kTwoPi * mode.frequency_hz) / audio.rate_hz);
  Complex phasor = 1;
  for (std::size_t n = 0; n < audio.frames(); ++n, phasor *= turn) {
    audio.channels[0][n] -= static_cast<float>((mode.left * phasor).real());
    audio.channels[1][n] -= static_cast<float>((mode.right * phasor).real());
  }
}

// There are more lines than resonators. Each that was found grows to carry its share of the rest, so that the
// noise is left with only the floor under them.
void stand_in_for_weaker_lines(const Audio& whole, const Audio& rest, const PartialSeries& series,
                               std::vector<Mode>& lines) {
  constexpr double kReachHz = 200, kMostGain = 2.5;
  const double length_s = std::min(0.8, whole.seconds() - kLines.from_s);
  const PowerDensity before = power_density(whole, kLines.from_s, length_s, length_s),
                     after = power_density(rest, kLines.from_s, length_s, length_s);
  const std::vector<double> partials_hz = series.frequencies_hz();
  for (Mode& line : lines) {
    double total = 0, left = 0, logs = 0, bins = 1e-9;
    for (std::size_t bin = before.bin_at(line.frequency_hz - kReachHz);
         bin < before.bin_at(line.frequency_hz + kReachHz); ++bin) {
      if (!is_clear_of(partials_hz, static_cast<double>(bin) * before.bin_hz, kLines.clearance_hz)) continue;
      total += before.bins[bin];
      left += after.bins[bin];
      logs += std::log(before.bins[bin] + 1e-30);
      ++bins;
    }
    const double over_floor = std::max(total - 0.5 * bins * std::exp(logs / bins), 0.0);
    const double gain = std::clamp(std::sqrt(over_floor / std::max(total - left, 1e-30)), 1.0, kMostGain);
    line.left *= gain;
    line.right *= gain;
  }
}

// Finds the best mode that `has_room` for and gives it to `keep`, until none is worth having.
template <typename HasRoom, typename Keep>
void pursue(const Take& take, const Audio& whole_residual, const PartialSeries& series, const Quarry& quarry,
            HasRoom has_room, Keep keep) {
  const Audio residual = from(whole_residual, quarry.from_s);
  Correlations correlations(residual, quarry);
  const Worth worth = worth_by_bin(take, residual, series, quarry, correlations.bins);
  while (true) {
    double best_share = quarry.least_share;
    Mode best;
    for (std::size_t row = 0; row < quarry.decays; ++row) {
      const double inverse_energy = 1 / correlations.candidate_energy(row);
      const StereoTrack& products = correlations.rows[row];
      // A broad mode needs no fine grid.
      for (std::size_t bin = 0; bin < correlations.bins;
           bin += 1 + static_cast<std::size_t>(kDecaysPerS[row] / 8)) {
        const double energy = (std::norm(products[0][bin]) + std::norm(products[1][bin])) * inverse_energy;
        if (energy * worth.per_energy[bin] <= best_share || energy < worth.least_energy[bin]) continue;
        const double frequency_hz = static_cast<double>(bin) / kSpanS;
        if (!has_room(frequency_hz, kDecaysPerS[row])) continue;
        best_share = energy * worth.per_energy[bin];
        best = {frequency_hz, kDecaysPerS[row], products[0][bin] * inverse_energy,
                products[1][bin] * inverse_energy};
      }
    }
    if (best.frequency_hz == 0) return;
    correlations.subtract(best);
    const Complex back_to_onset =
        std::exp(Complex(best.decay_per_s, -kTwoPi * best.frequency_hz) * quarry.from_s);
    best.left *= back_to_onset;
    best.right *= back_to_onset;
    keep(best);
  }
}

}  // namespace

KnockFit fit_knock(const Take& take, const PartialSeries& series) { return fit_knock(take, series, 0); }

KnockFit fit_knock(const Take& take, const PartialSeries& series, std::size_t most_lines) {
  Audio residual = without_partials(take.audio, series, kLongestKnockS, kHighestHz + 1000);
  std::vector<Mode> lines;
  if (most_lines > 0 && residual.seconds() > 4 * kLines.from_s) {
    pursue(
        take, residual, series, kLines, [&](double, double) { return lines.size() < most_lines; },
        [&](const Mode& line) { lines.push_back(line); });
    const Audio with_lines = residual;
    for (const Mode& line : lines) subtract(line, residual);
    stand_in_for_weaker_lines(with_lines, residual, series, lines);
  }
  KnockFit fit;
  const auto is_phantom = [&](double frequency_hz, double decay_per_s) {
    return series.first_hz < kPhantomsBelowPitchHz && frequency_hz > std::max(2.2 * series.first_hz, 180.0) &&
           decay_per_s < kPhantomsBelowDecayPerS;
  };
  // A key with room for lines has a knock that is heard by itself, and gets more modes for it too.
  Quarry knock = kKnock;
  if (most_lines > 0) knock.least_share = kLines.least_share;
  pursue(
      take, residual, series, knock,
      [&](double frequency_hz, double decay_per_s) {
        return is_phantom(frequency_hz, decay_per_s) ? fit.phantoms.size() < kMostPhantoms
                                                     : fit.knock.size() < kMostKnockModes + most_lines / 2;
      },
      [&](const Mode& mode) {
        (is_phantom(mode.frequency_hz, mode.decay_per_s) ? fit.phantoms : fit.knock).push_back(mode);
      });
  fit.knock.insert(fit.knock.end(), lines.begin(), lines.end());
  return fit;
}

}  // namespace aliquot
