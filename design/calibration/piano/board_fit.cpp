#include "design/calibration/piano/board_fit.h"

#include <algorithm>
#include <cmath>

#include "design/compile/compile_note.h"
#include "design/fit/frequency_fit.h"
#include "design/math/fft.h"
#include "design/math/statistics.h"

namespace aliquot {
namespace {

constexpr int kModes = 48;
constexpr double kBoardRateHz = 48000;
constexpr double kLowestHz = 30, kHighestHz = 19000;

// Modes are evenly spaced in log(f + knee), which keeps the low ones short: the long ring of the real
// board differs from key to key, and is in each key's knock.
constexpr double kKneeHz = 700;
constexpr double kDeepestDb = -9, kHighestDb = 4;
constexpr double kWidestPhase = 2.1;  // Short of opposite, which would vanish in mono.
constexpr double kPhaseReachModes = 1.6;

double mode_position(double frequency_hz) {
  return (kModes - 1) * std::log((frequency_hz + kKneeHz) / (kLowestHz + kKneeHz)) /
         std::log((kHighestHz + kKneeHz) / (kLowestHz + kKneeHz));
}

PartialImage whole_image(const KeyAnalysis& key) {
  PartialImage whole{0, 1e-30, 1e-30};
  for (const PartialImage& image : key.images) {
    whole.left_power += image.left_power;
    whole.right_power += image.right_power;
    whole.cross_power += image.cross_power;
  }
  return whole;
}

// Against octaves, by alternating between the shared curve and each key's offset from it.
std::vector<Sample> shared_levels_db(std::span<const KeyAnalysis> keys,
                                     const std::vector<std::vector<double>>& force_db) {
  std::vector<std::vector<Sample>> by_key;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const std::vector<double> levels_db = early_levels_db(keys[i].note);
    std::vector<Sample>& samples = by_key.emplace_back();
    for (std::size_t k = 0; k < std::min<std::size_t>(levels_db.size(), 30); ++k) {
      samples.push_back({std::log2(keys[i].found_partials[k].frequency_hz), levels_db[k] - force_db[i][k],
                         1 / std::sqrt(static_cast<double>(k + 1))});
    }
  }
  std::vector<Sample> curve;
  for (int pass = 0; pass < 6; ++pass) {
    std::vector<Sample> all;
    for (const std::vector<Sample>& samples : by_key) {
      std::vector<double> offsets_db;
      for (const Sample& sample : samples) offsets_db.push_back(sample.y - interpolate(curve, sample.x));
      const double offset_db = median(offsets_db);
      for (const Sample& sample : samples) all.push_back({sample.x, sample.y - offset_db, sample.weight});
    }
    curve.clear();
    for (int step = 0; step < 40; ++step)
      curve.push_back({4.5 + step / 4.0, trend_at(all, 4.5 + step / 4.0, 0.45)});
  }
  const double middle_db = (interpolate(curve, 7.5) + interpolate(curve, 8.5) + interpolate(curve, 9.5)) / 3;
  for (Sample& point : curve) point.y = std::clamp(point.y - middle_db, kDeepestDb, kHighestDb);
  return curve;
}

// Against the position among the modes.
std::vector<Sample> recorded_phases(std::span<const KeyAnalysis> keys) {
  std::vector<Sample> phases;
  for (int step = 0; step * kPhaseReachModes < kModes + 1; ++step) {
    Complex sum = 0;
    for (const KeyAnalysis& key : keys) {
      const PartialImage whole = whole_image(key);
      for (const PartialImage& image : key.images) {
        const double nearness =
            std::exp(-std::pow(mode_position(image.frequency_hz) / kPhaseReachModes - step, 2) * 2);
        sum += nearness * image.cross_power / (whole.left_power + whole.right_power);
      }
    }
    phases.push_back({step * kPhaseReachModes, std::arg(sum)});
  }
  return phases;
}

double phase_at(const std::vector<Sample>& phases, double spread, double frequency_hz) {
  return kWidestPhase * std::tanh(spread * interpolate(phases, mode_position(frequency_hz)) / kWidestPhase);
}

double spread_for_recorded_width(std::span<const KeyAnalysis> keys, const std::vector<Sample>& phases) {
  constexpr double kMiddleOfAttackS = 0.2;
  double best_spread = 0, least_miss = 1e9;
  for (int step = 0; step <= 30; ++step) {
    const double spread = step / 10.0;
    double miss = 0;
    for (const KeyAnalysis& key : keys) {
      const PartialImage whole = whole_image(key);
      std::vector<std::vector<BeatMode>> beats = beats_by_partial(key.note);
      double correlation = 0;
      for (std::size_t k = 0; k < key.images.size(); ++k) {
        const PartialImage& image = key.images[k];
        const double decay_per_s = key.note.decay.decay_rate(image.frequency_hz);
        const double power = partial_power_at(decay_per_s, beats[k], kMiddleOfAttackS);
        for (BeatMode& beat : beats[k]) beat.across = 0;
        const double coherence =
            2 * partial_power_at(decay_per_s, beats[k], kMiddleOfAttackS) / (power + 1e-30) - 1;
        correlation += (image.left_power + image.right_power) * coherence *
                       std::cos(phase_at(phases, spread, image.frequency_hz));
      }
      miss += std::abs(correlation) / (whole.left_power + whole.right_power) -
              std::abs(whole.cross_power.real()) / std::sqrt(whole.left_power * whole.right_power);
    }
    if (std::abs(miss) < least_miss) best_spread = spread;
    least_miss = std::min(least_miss, std::abs(miss));
    if (miss < 0) break;
  }
  return best_spread;
}

}  // namespace

std::vector<double> fit_pans(std::span<const KeyAnalysis> keys) {
  std::vector<Sample> measured;
  for (const KeyAnalysis& key : keys) {
    const PartialImage whole = whole_image(key);
    measured.push_back(
        {1.0 * key.note.key, 4 / kPi * std::atan(std::sqrt(whole.right_power / whole.left_power)) - 1});
  }
  std::vector<double> pans;
  for (const Sample& key : measured) pans.push_back(std::clamp(trend_at(measured, key.x, 9), -0.6, 0.6));
  return pans;
}

FittedBody fit_board(std::span<const KeyAnalysis> keys, const std::vector<std::vector<double>>& force_db) {
  constexpr std::size_t kBins = 4096;
  const BodyTarget target{shared_levels_db(keys, force_db)};
  const std::vector<Sample> phases = recorded_phases(keys);
  // Where the partials have their own places, the board has none.
  const bool is_stereo = std::ranges::none_of(
      keys, [](const KeyAnalysis& key) { return key.note.partials.front().side != 0.0; });
  const double spread = is_stereo ? spread_for_recorded_width(keys, phases) : 0,
               bin_hz = kBoardRateHz / 2 / kBins;
  const std::vector<Complex> response = target.minimum_phase(kBins, kBoardRateHz);
  std::vector<ResponsePoint> points;
  for (std::size_t bin = 1; bin < kBins; bin += 1 + bin / 100) {
    const double frequency_hz = bin_hz * static_cast<double>(bin),
                 phase = phase_at(phases, spread, frequency_hz) / 2;
    // A channel can lead the other only if both are delayed; a quarter turn for each mode is enough.
    const double lag = is_stereo ? kPi / 2 * (mode_position(frequency_hz) - mode_position(0)) : 0;
    const double near_edge = std::min(1.0, frequency_hz / (3 * kLowestHz));
    points.push_back({frequency_hz,
                      {response[bin] * std::polar(1.0, near_edge * phase - lag),
                       response[bin] * std::polar(1.0, -near_edge * phase - lag)},
                      (frequency_hz < kHighestHz ? 1 : 0.01) / std::norm(response[bin])});
  }
  return {fit_frequency_response(points, logarithmic_poles(kLowestHz, kHighestHz, kModes, kKneeHz),
                                 {.rate_hz = kBoardRateHz, .ridge = 1e-4, .magnitude_passes = 3}),
          target};
}

}  // namespace aliquot
