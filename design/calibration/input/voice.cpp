#include "design/calibration/input/voice.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "design/calibration/measure/note_spectrum.h"

namespace aliquot {
namespace {

constexpr double kSlideWindowS = 0.13, kSlideFromS = 0.02, kSlideStepS = 0.07;
constexpr int kSlideWindows = 5;
constexpr double kCombFromHz = 150, kCombStepCents = 5;
constexpr int kCombSteps = 1100;  // To 3.6 kHz.

// A hard pluck starts up to 20 cents sharp.
constexpr int kLeastSlideSteps = 6, kMostSlideSteps = 80;
constexpr double kLeastLikeness = 0.4, kLeastGainInLikeness = 0.15;

/// The spectrum's peaks against pitch, without its broad shape, at a length of 1.
std::vector<double> comb_of(const PowerDensity& density) {
  constexpr double kBroadHz = 60;
  std::vector<double> roots, sums{0}, comb;
  for (const double power : std::span(density.bins).first(density.bin_at(3900)))
    sums.push_back(sums.back() + roots.emplace_back(std::pow(power, 0.25)));
  for (int step = 0; step < kCombSteps; ++step) {
    const double hz = kCombFromHz * std::exp2(step * kCombStepCents / 1200);
    const std::size_t low = density.bin_at(hz - kBroadHz), high = density.bin_at(hz + kBroadHz);
    comb.push_back(roots[density.bin_at(hz)] - (sums[high] - sums[low]) / static_cast<double>(high - low));
  }
  const double length = std::sqrt(std::inner_product(comb.begin(), comb.end(), comb.begin(), 1e-30));
  for (double& value : comb) value /= length;
  return comb;
}

double likeness(const std::vector<double>& first, const std::vector<double>& second, int shift) {
  double sum = 0;
  for (int step = std::max(0, -shift); step < std::min(kCombSteps, kCombSteps - shift); ++step)
    sum += first[step] * second[step + shift];
  return sum;
}

}  // namespace

bool pitch_slides(const Audio& audio, std::size_t onset_frame, std::size_t end_frame) {
  std::vector<std::vector<double>> combs;
  for (int i = 0; i < kSlideWindows; ++i) {
    const double start_s = static_cast<double>(onset_frame) / audio.rate_hz + kSlideFromS + i * kSlideStepS;
    if (start_s + kSlideWindowS > static_cast<double>(end_frame) / audio.rate_hz) break;
    combs.push_back(comb_of(power_density(audio, start_s, kSlideWindowS, 0.5)));
  }
  int pairs = 0, slid = 0;
  for (std::size_t i = 0; i < combs.size(); ++i) {
    for (std::size_t j = i + 2; j < combs.size(); ++j) {
      double steady = 0, moved = 0;
      for (int shift = -kMostSlideSteps; shift <= kMostSlideSteps; ++shift) {
        const double value = likeness(combs[i], combs[j], shift);
        if (std::abs(shift) >= kLeastSlideSteps) moved = std::max(moved, value);
        if (std::abs(shift) <= kLeastSlideSteps / 2) steady = std::max(steady, value);
      }
      pairs += std::max(steady, moved) > kLeastLikeness;
      slid += moved > std::max(kLeastLikeness, steady + kLeastGainInLikeness);
    }
  }
  return slid > 0 && 2 * slid >= pairs;
}

}  // namespace aliquot
