#include "design/math/bands.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/math/fft.h"

namespace aliquot {

std::vector<double> power_spectrum(std::span<const double> signal, std::size_t size) {
  std::vector<double> power;
  for (const auto bin : real_fft(signal, size)) power.push_back(std::norm(bin));
  return power;
}

std::vector<double> smooth_in_octaves(std::span<const double> power, double octaves) {
  // Summed from the top, where a spectrum is usually weakest, so that rounding hides nothing.
  std::vector<long double> above(power.size() + 1);
  for (std::size_t bin = power.size(); bin-- > 0;) above[bin] = above[bin + 1] + power[bin];
  const double edge = std::exp2(octaves / 2);
  std::vector<double> smooth(power.size());
  for (std::size_t bin = 0; bin < power.size(); ++bin) {
    const auto centre = static_cast<double>(bin);
    const auto from = static_cast<std::size_t>(std::lround(centre / edge));
    const auto to = std::min(power.size(), static_cast<std::size_t>(std::lround(centre * edge)) + 1);
    smooth[bin] = static_cast<double>((above[from] - above[to]) / static_cast<double>(to - from));
  }
  return smooth;
}

BandLevels band_levels(std::span<const double> signal, double rate_hz, double octaves, double lowest_hz) {
  const std::size_t size = fft_size_for(std::max(2 * signal.size(), static_cast<std::size_t>(rate_hz)));
  const std::vector<double> smooth = smooth_in_octaves(power_spectrum(signal, size), octaves);
  BandLevels bands;
  for (double hz = lowest_hz; hz * std::exp2(octaves / 2) < std::min(20000.0, 0.48 * rate_hz);
       hz *= std::exp2(octaves)) {
    bands.frequencies_hz.push_back(hz);
    bands.levels_db.push_back(power_db(smooth[std::lround(hz / rate_hz * static_cast<double>(size))]));
  }
  return bands;
}

ResponseError compare_responses(std::span<const Signal> target, std::span<const Signal> fit, double rate_hz) {
  ResponseError error;
  double missed = 0, whole = 0, band_count = 0;
  for (std::size_t side = 0; side < target.size(); ++side) {
    Signal fitted = fit[side];
    fitted.resize(target[side].size());
    for (std::size_t n = 0; n < fitted.size(); ++n) missed += std::pow(fitted[n] - target[side][n], 2);
    whole += energy(target[side]);
    const auto wanted = band_levels(target[side], rate_hz, 1.0 / 6).levels_db;
    const auto reached = band_levels(fitted, rate_hz, 1.0 / 6).levels_db;
    for (std::size_t band = 0; band < wanted.size(); ++band, ++band_count) {
      error.band_mean_db += std::abs(reached[band] - wanted[band]);
      error.band_worst_db = std::max(error.band_worst_db, std::abs(reached[band] - wanted[band]));
    }
  }
  error.waveform_db = power_db(missed / whole);
  error.band_mean_db /= band_count;
  return error;
}

Signal minimum_phase(std::span<const double> signal) {
  std::vector<double> magnitudes = power_spectrum(signal, fft_size_for(8 * signal.size()));
  for (double& magnitude : magnitudes) magnitude = std::sqrt(magnitude);
  Signal result = inverse_real_fft(minimum_phase_spectrum(magnitudes));
  result.resize(signal.size());
  return result;
}

std::vector<double> envelope_db(std::span<const double> signal, std::size_t hop) {
  std::vector<double> levels;
  for (std::size_t start = 0; start + hop <= signal.size(); start += hop) {
    levels.push_back(power_db(energy(signal.subspan(start, hop)) / static_cast<double>(hop)));
  }
  return levels;
}

}  // namespace aliquot
