#include "design/calibration/measure/partial_series.h"

#include <algorithm>
#include <cmath>

#include "design/base/input_error.h"
#include "design/instrument/note_description.h"
#include "design/math/statistics.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr double kHighestPartialHz = 15000;
constexpr double kFittedBelowHz = 6200;
constexpr int kMostPartials = 260;
constexpr double kStandsOutDb = 12;
constexpr double kRangeDb = 85;

constexpr double kStiffnessStep = 0.06;

// A top note has too few partials to tell a stiff string from a harmonic of the microphone or the board.
double widest_log_stiffness_ratio(double first_hz) { return first_hz > 1400 ? 0.8 : 2.6; }

struct JointSpectrum {
  PowerDensity density;
  std::vector<double> prominence_db;  // Over the floor nearby.
  double peak = 0;

  std::size_t strongest_bin(double centre_hz, double reach_hz) const {
    const double* first = &density.bins[density.bin_at(centre_hz - reach_hz)];
    return std::max_element(first, &density.bins[density.bin_at(centre_hz + reach_hz)] + 1) -
           density.bins.data();
  }

  // A unison has several peaks; the ear hears the strong ones.
  double centroid_hz(std::size_t bin, double reach_hz) const {
    const double centre_hz = static_cast<double>(bin) * density.bin_hz;
    double sum = 0, weights = 1e-300;
    for (std::size_t i = density.bin_at(centre_hz - reach_hz); i <= density.bin_at(centre_hz + reach_hz);
         ++i) {
      const double weight = std::pow(density.bins[i] / peak, 2);
      sum += weight * static_cast<double>(i);
      weights += weight;
    }
    return sum / weights * density.bin_hz;
  }
};

JointSpectrum joint_spectrum(std::span<const Take> takes, double nominal_hz) {
  const double length_s = std::clamp(160 / nominal_hz, 0.3, 2.0);
  // A quick fade-in keeps the attack's splatter out, and a long fade-out keeps the peaks clean.
  const auto window = [](double x) { return steep_window(x < 0.12 ? x / 0.24 : 0.5 + (x - 0.12) / 1.76); };
  JointSpectrum joint;
  for (const Take& take : takes) {
    const PowerDensity own =
        power_density(take.audio, 0, std::min(length_s, take.audio.seconds()), 3 * length_s, window);
    if (joint.density.bins.empty())
      joint.density = {own.bin_hz, std::vector<double>(own.bin_at(kHighestPartialHz * 1.1))};
    const double scale = 1 / (*std::ranges::max_element(own.bins) + 1e-300);
    for (std::size_t bin = 0; bin < joint.density.bins.size(); ++bin) {
      joint.density.bins[bin] +=
          scale * own.bins[own.bin_at(static_cast<double>(bin) * joint.density.bin_hz)];
    }
  }
  joint.peak = *std::ranges::max_element(joint.density.bins);
  const double step_hz = std::min(nominal_hz, 200.0);
  std::vector<Sample> floors_db;
  for (int step = 0; step * step_hz < kHighestPartialHz * 1.1; ++step) {
    const double floor = joint.density.median_between((step - 1) * step_hz, (step + 1) * step_hz);
    floors_db.push_back({step * step_hz, power_db(std::max(floor, joint.peak * power_of(-kRangeDb)))});
  }
  for (std::size_t bin = 0; bin < joint.density.bins.size(); ++bin) {
    joint.prominence_db.push_back(power_db(joint.density.bins[bin]) -
                                  interpolate(floors_db, static_cast<double>(bin) * joint.density.bin_hz));
  }
  return joint;
}

PartialSeries search_series(const JointSpectrum& joint, double nominal_hz, double usual_inharmonicity) {
  constexpr int kWidestCents = 110;
  const int partials = std::clamp(static_cast<int>(9000 / nominal_hz), 2, 22);
  // Each peak is widened to the grid's step, and counts for less the weaker it is.
  std::vector<double> scores(joint.density.bin_at(2.2 * partials * nominal_hz) + 1);
  for (std::size_t bin = 0; bin < scores.size(); ++bin) {
    const double frequency_hz = static_cast<double>(bin) * joint.density.bin_hz;
    const std::size_t peak =
        joint.strongest_bin(frequency_hz, std::min(0.002 * frequency_hz, 0.05 * nominal_hz));
    const double strength = std::max(0.1, 1 + power_db(joint.density.bins[peak] / joint.peak) / kRangeDb);
    scores[bin] = std::clamp(joint.prominence_db[peak], 0.0, 45.0) * strength;
  }
  const int steps = static_cast<int>(widest_log_stiffness_ratio(nominal_hz) / kStiffnessStep);
  PartialSeries best;
  double best_score = -1e9;
  for (int cents = -kWidestCents; cents <= kWidestCents; cents += 2) {
    const double first_hz = nominal_hz * std::exp(cents / kCentsPerUnit);
    for (int step = -steps; step <= steps; ++step) {
      const double log_ratio = kStiffnessStep * step;
      const double inharmonicity = std::min(usual_inharmonicity * std::exp(log_ratio), 0.06);
      double score = -(partials < 6 ? 4 : 0.3) * log_ratio * log_ratio;
      for (int number = 1; number <= partials; ++number) {
        const std::size_t bin = joint.density.bin_at(stiff_partial_hz(first_hz, inharmonicity, number));
        if (bin < scores.size()) score += scores[bin];
      }
      if (score > best_score) {
        best_score = score;
        best = {first_hz, inharmonicity, {}};
      }
    }
  }
  return best;
}

// Wound strings fall ever further flat of the series, so the recent trend is carried forward.
double expected_stray_cents(std::vector<Sample> strays, int number) {
  constexpr double kMemoryPartials = 4, kFurthestCents = 190;
  if (number <= 12 || strays.size() < 6) return 0;
  for (Sample& stray : strays) stray.weight *= std::exp((stray.x - strays.back().x) / kMemoryPartials);
  return std::clamp(fit_line(strays).at(std::min<double>(number, strays.back().x + 8)), -kFurthestCents,
                    kFurthestCents / 4);
}

}  // namespace

// Gauss-Newton in cents, reweighted towards the least absolute error.
void PartialSeries::refit(double usual_inharmonicity) {
  constexpr double kPriorWeight = 1e-3;
  const double start_hz = first_hz;
  for (int pass = 0; pass < 12; ++pass) {
    double aa = 1e-9, ab = 0, bb = kPriorWeight, a_error = 0;
    double b_error = kPriorWeight * std::log(usual_inharmonicity / inharmonicity);
    for (std::size_t k = 0; k < partials.size(); ++k) {
      const FoundPartial& partial = partials[k];
      if (!partial.stands_out) continue;
      const auto number = static_cast<double>(k + 1);
      const double error =
          kCentsPerUnit * std::log(partial.frequency_hz / stiff_partial_hz(first_hz, inharmonicity, number));
      const double stiffening = inharmonicity * number * number;
      const double per_log_b =
          kCentsPerUnit / 2 * (stiffening / (1 + stiffening) - inharmonicity / (1 + inharmonicity));
      const double heard =
          std::max(0.05, 1 + partial.level_db / 55) * (partial.frequency_hz > kFittedBelowHz ? 0.05 : 1);
      const double weight = heard / (number * (k < 30 ? 1 : 30)) / std::hypot(error, 0.3);
      aa += weight;
      ab += weight * per_log_b;
      bb += weight * per_log_b * per_log_b;
      a_error += weight * error;
      b_error += weight * per_log_b * error;
    }
    const double log_b_step = std::clamp((aa * b_error - ab * a_error) / (aa * bb - ab * ab), -0.5, 0.5);
    first_hz *= std::exp((a_error - ab * log_b_step) / aa / kCentsPerUnit);
    first_hz = std::clamp(first_hz, 0.97 * start_hz, 1.03 * start_hz);
    const double reach = first_hz > 1400 ? std::exp(widest_log_stiffness_ratio(first_hz)) : 100;
    inharmonicity = std::clamp(inharmonicity * std::exp(log_b_step), usual_inharmonicity / reach,
                               usual_inharmonicity * reach);
    inharmonicity = std::min(inharmonicity, 0.06);
  }
}

std::vector<double> PartialSeries::frequencies_hz() const {
  std::vector<double> frequencies;
  for (const FoundPartial& partial : partials) frequencies.push_back(partial.frequency_hz);
  return frequencies;
}

PartialSeries find_partial_series(std::span<const Take> takes, double nominal_hz,
                                  double usual_inharmonicity) {
  usual_inharmonicity = std::max(usual_inharmonicity, 1e-5);
  const JointSpectrum joint = joint_spectrum(takes, nominal_hz);
  PartialSeries series = search_series(joint, nominal_hz, usual_inharmonicity);
  const PartialSeries searched = series;
  std::vector<Sample> strays;  // In cents, by partial number.
  std::size_t count = 0;
  for (int number = 1; number <= kMostPartials; ++number) {
    const double on_series_hz = stiff_partial_hz(searched.first_hz, searched.inharmonicity, number);
    const double expected_hz = on_series_hz * std::exp(expected_stray_cents(strays, number) / kCentsPerUnit);
    if (expected_hz > kHighestPartialHz) break;
    const double spacing_hz = 1 / round_trip_s(searched.first_hz, searched.inharmonicity, number);
    const std::size_t bin =
        joint.strongest_bin(expected_hz, std::min(0.17 * spacing_hz, std::max(2.0, 0.012 * expected_hz)));
    FoundPartial partial{expected_hz, joint.prominence_db[bin] > kStandsOutDb,
                         power_db(joint.density.bins[bin] / joint.peak)};
    if (partial.stands_out) {
      partial.frequency_hz =
          joint.centroid_hz(bin, std::min(0.15 * spacing_hz, std::max(1.5, 0.008 * expected_hz)));
      const double miss = (partial.frequency_hz - expected_hz) / (0.05 * spacing_hz);
      strays.push_back({1.0 * number, kCentsPerUnit * std::log(partial.frequency_hz / on_series_hz),
                        1 / (1 + miss * miss)});
      count = number;
    }

    series.partials.push_back(partial);
  }
  const auto clear = std::ranges::count_if(
      series.partials, [](const FoundPartial& p) { return p.stands_out && p.level_db > -25; });
  if (clear < (nominal_hz < 150 ? 2 : 1)) throw InputError("no string's partials stand out in it");
  series.partials.resize(std::min(series.partials.size(), count + count / 8));
  series.refit(usual_inharmonicity);
  return series;
}

}  // namespace aliquot
