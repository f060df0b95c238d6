#include "design/calibration/guitar/body_fit.h"

#include <algorithm>
#include <cmath>

#include "design/fit/frequency_fit.h"
#include "design/math/fft.h"
#include "design/math/statistics.h"

namespace aliquot {
namespace {

constexpr int kModes = 48;
constexpr double kBodyRateHz = 48000;
constexpr double kLowestHz = 50, kHighestHz = 19000, kKneeHz = 250;
constexpr std::size_t kPartialsUsed = 24;
constexpr double kDeepestDb = -12, kHighestDb = 9;

constexpr double kFirstOctave = 6, kLastOctave = 13, kStepsPerOctave = 16;
constexpr double kReachOctaves = 0.1;
constexpr double kPartialsForConfidence =
    0.7;  // With fewer near a frequency, the body stays nearly flat there.

// A body radiates each band in its own direction, which sets the channels a little apart.
constexpr double kWidestPhase = 0.45;
constexpr double kOctavesPerPhaseCycle = 1.3;

// Against octaves, by alternating between the shared curve and each note's own line.
std::vector<Sample> shared_levels_db(std::span<const KeyAnalysis> keys) {
  std::vector<Sample> curve;
  for (int pass = 0; pass < 8; ++pass) {
    std::vector<Sample> all;
    for (const KeyAnalysis& key : keys) {
      const std::vector<double> levels_db = early_levels_db(key.note);
      std::vector<Sample> own;
      for (std::size_t k = 0; k < std::min(levels_db.size(), kPartialsUsed); ++k) {
        const double octave = std::log2(key.found_partials[k].frequency_hz);
        if (key.found_partials[k].stands_out)
          own.push_back({octave, levels_db[k] - interpolate(curve, octave)});
      }
      for (const Sample& partial : own) {
        const double excess_db = std::clamp(partial.y - trend_at(own, partial.x, 1.5), -10.0, 10.0);
        all.push_back({partial.x, excess_db + interpolate(curve, partial.x)});
      }
    }
    curve.clear();
    for (int step = 0; step <= (kLastOctave - kFirstOctave) * kStepsPerOctave; ++step) {
      const double octave = kFirstOctave + step / kStepsPerOctave;
      double sum_db = 0, weights = kPartialsForConfidence;
      for (const Sample& partial : all) {
        const double weight = std::exp(-0.5 * std::pow((partial.x - octave) / kReachOctaves, 2));
        sum_db += weight * partial.y;
        weights += weight;
      }
      curve.push_back({octave, std::clamp(sum_db / weights, kDeepestDb, kHighestDb)});
    }
  }
  return curve;
}

}  // namespace

FittedBody fit_guitar_body(std::span<const KeyAnalysis> keys) {
  constexpr std::size_t kBins = 8192;
  const BodyTarget target{shared_levels_db(keys)};
  const double bin_hz = kBodyRateHz / 2 / kBins;
  const std::vector<Complex> response = target.minimum_phase(kBins, kBodyRateHz);
  std::vector<ResponsePoint> points;
  for (std::size_t bin = 1; bin < kBins; bin += 1 + bin / 100) {
    const double frequency_hz = bin_hz * static_cast<double>(bin),
                 octaves = std::log2(1 + frequency_hz / kKneeHz);
    // A channel can lead the other only if both are delayed, by one cycle for each cycle of their difference.
    const double turn = kTwoPi * octaves / kOctavesPerPhaseCycle, phase = kWidestPhase * std::sin(turn);
    points.push_back(
        {frequency_hz,
         {response[bin] * std::polar(1.0, phase - turn), response[bin] * std::polar(1.0, -phase - turn)},
         (frequency_hz < kHighestHz ? 1 : 0.01) / std::norm(response[bin])});
  }
  return {fit_frequency_response(points, logarithmic_poles(kLowestHz, kHighestHz, kModes, kKneeHz),
                                 {.rate_hz = kBodyRateHz, .ridge = 1e-5, .magnitude_passes = 3}),
          target};
}

}  // namespace aliquot
