#include "design/calibration/input/overlap.h"

#include <algorithm>
#include <cmath>

#include "design/calibration/measure/note_spectrum.h"
#include "design/math/fft.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr double kRingingWindowS = 0.35, kRingingMarginS = 0.02;
constexpr double kRingingRangeDb = 55, kOverlapRangeDb = 35;  // Under the new note's strongest partial.
constexpr double kRingingProminenceDb = 15;
constexpr double kSharedRiseDb = 5;
constexpr double kHumBelowHz = 65;
constexpr double kNotchHalfWidthHz = 7;

}  // namespace

std::vector<double> find_ringing_hz(const Audio& audio, std::size_t onset_frame, std::size_t end_frame) {
  const double onset_s = static_cast<double>(onset_frame) / audio.rate_hz,
               span_s = kRingingWindowS + kRingingMarginS;
  if (onset_s < span_s || onset_s + span_s > static_cast<double>(end_frame) / audio.rate_hz) return {};
  const PowerDensity before = power_density(audio, onset_s - span_s, kRingingWindowS, 1),
                     after = power_density(audio, onset_s + kRingingMarginS, kRingingWindowS, 1);
  const double strongest = std::ranges::max(after.bins);
  std::vector<double> frequencies_hz;
  double loudest = 0;
  for (std::size_t bin = before.bin_at(kHumBelowHz); bin + 1 < before.bins.size(); ++bin) {
    const double power = before.bins[bin], hz = static_cast<double>(bin) * before.bin_hz;
    if (power < strongest * power_of(-kRingingRangeDb) || power <= before.bins[bin - 1] ||
        power < before.bins[bin + 1] ||
        power < power_of(kRingingProminenceDb) * before.median_between(hz - 60, hz + 60))
      continue;
    const double around = *std::max_element(&after.bins[after.bin_at(hz - kNotchHalfWidthHz)],
                                            &after.bins[after.bin_at(hz + kNotchHalfWidthHz)]);
    if (around > power * power_of(kSharedRiseDb)) continue;
    frequencies_hz.push_back(hz);
    loudest = std::max(loudest, std::min(power, after.bins[bin]));
  }
  // The same key struck again shares every partial, though it may be no louder than it was.
  const double strongest_hz =
      static_cast<double>(std::ranges::max_element(after.bins) - after.bins.begin()) * after.bin_hz;
  const bool is_repeat = std::ranges::any_of(
      frequencies_hz, [&](double hz) { return std::abs(hz - strongest_hz) < kNotchHalfWidthHz; });
  if (is_repeat || loudest < strongest * power_of(-kOverlapRangeDb)) frequencies_hz.clear();
  return frequencies_hz;
}

Audio without_ringing(Audio audio, const std::vector<double>& frequencies_hz) {
  if (frequencies_hz.empty()) return audio;
  const std::size_t size = fft_size_for(audio.frames() + static_cast<std::size_t>(audio.rate_hz / 2));
  const double bin_hz = audio.rate_hz / static_cast<double>(size);
  for (std::vector<float>& channel : audio.channels) {
    std::vector<std::complex<double>> spectrum = real_fft(channel, size);
    for (const double hz : frequencies_hz) {
      for (auto bin = static_cast<std::size_t>((hz - 2 * kNotchHalfWidthHz) / bin_hz); bin < spectrum.size();
           ++bin) {
        const double away = (static_cast<double>(bin) * bin_hz - hz) / kNotchHalfWidthHz;
        if (away > 2) break;
        spectrum[bin] *= 1 - std::exp(-std::pow(away, 4));
      }
    }
    const std::vector<double> cleaned = inverse_real_fft(spectrum);
    for (std::size_t n = 0; n < channel.size(); ++n) channel[n] = static_cast<float>(cleaned[n]);
  }
  return audio;
}

}  // namespace aliquot
