#include "design/calibration/music/frames.h"

#include <algorithm>
#include <cmath>

#include "design/math/fft.h"

namespace aliquot {
namespace {

// On Glasberg and Moore's ERB-number scale.
constexpr double kFirstErb = 1.7, kErbsPerBand = 0.353;
constexpr std::size_t kFrameSize = 1536;

struct BandWeights {
  std::size_t first_bin = 0;
  std::vector<float> weights;
};

std::vector<BandWeights> make_band_weights() {
  constexpr double kBinHz = kMusicRateHz / kFrameSize;
  std::vector<BandWeights> bands(kFrameBands);
  for (int band = 0; band < kFrameBands; ++band) {
    const double centre = frame_band_hz(band) / kBinHz, spacing = frame_band_hz(band + 1) / kBinHz - centre;
    const double reach = std::max(spacing, 1.0);
    bands[band].first_bin = static_cast<std::size_t>(std::ceil(centre - reach));
    for (auto bin = static_cast<double>(bands[band].first_bin); bin < centre + reach; ++bin)
      bands[band].weights.push_back(
          static_cast<float>((1 - std::abs(bin - centre) / reach) * spacing / reach));
  }
  return bands;
}

}  // namespace

double frame_band_hz(double band) {
  return (std::pow(10, (kFirstErb + kErbsPerBand * band) / 21.4) - 1) / 0.00437;
}

double frame_band_at(double frequency_hz) {
  return (21.4 * std::log10(1 + 0.00437 * frequency_hz) - kFirstErb) / kErbsPerBand;
}

std::vector<float> power_spectrum_at(std::span<const float> signal, long centre,
                                     std::span<const double> window, std::size_t size) {
  const long first = centre - std::ssize(window) / 2;
  std::vector<double> windowed(window.size());
  for (long n = std::max(-first, 0L); n < std::min(std::ssize(window), std::ssize(signal) - first); ++n)
    windowed[n] = window[n] * signal[first + n];
  const std::vector<std::complex<double>> spectrum = real_fft(windowed, size);
  std::vector<float> powers(spectrum.size());
  const double scale = 1.0 / static_cast<double>(window.size() * size);
  for (std::size_t bin = 0; bin < powers.size(); ++bin)
    powers[bin] = static_cast<float>(scale * std::norm(spectrum[bin]));
  return powers;
}

std::vector<Frame> measure_frames(std::span<const float> signal, std::size_t first_sample,
                                  std::size_t count) {
  static const std::vector<BandWeights> bands = make_band_weights();
  static const std::vector<double> window = hann_window(kFrameSize);
  std::vector<Frame> frames(count);
  for (std::size_t index = 0; index < count; ++index) {
    const std::vector<float> powers =
        power_spectrum_at(signal, static_cast<long>(first_sample + index * kFrameHop), window, kFrameSize);
    for (int band = 0; band < kFrameBands; ++band) {
      for (std::size_t i = 0; i < bands[band].weights.size(); ++i)
        frames[index][band] += bands[band].weights[i] * powers[bands[band].first_bin + i];
    }
  }
  return frames;
}

Frame widened(const Frame& frame) {
  std::array<float, kFrameBands + 4> padded{};
  std::ranges::copy(frame, padded.begin() + 2);
  Frame wide;
  for (int band = 0; band < kFrameBands; ++band)
    wide[band] =
        padded[band + 2] + (2 * (padded[band + 1] + padded[band + 3]) + padded[band] + padded[band + 4]) / 3;
  return wide;
}

}  // namespace aliquot
