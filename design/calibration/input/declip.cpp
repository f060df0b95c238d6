#include "design/calibration/input/declip.h"

#include <algorithm>
#include <cmath>

#include "design/math/fft.h"

namespace aliquot {
namespace {

constexpr double kDeclipWindowS = 0.085;
constexpr int kDeclipRounds = 60;
constexpr double kFirstThreshold = 0.1, kLastThreshold = 0.001;  // Of the strongest bin.
constexpr float kClippedShare = 0.9995F;

// By turns, keeps the spectrum's strong bins and restores what is known: the unclipped samples, and that the
// clipped ones lay beyond the ceiling. The threshold sinks, and momentum speeds the crests' growth.
std::vector<double> rebuild_crests(std::span<const double> known, std::span<const int> sides) {
  constexpr double kMomentum = 0.9;
  std::vector<double> wave(known.begin(), known.end()), ahead = wave;
  for (int round = 0; round < kDeclipRounds; ++round) {
    std::vector<std::complex<double>> spectrum = real_fft(ahead, known.size());
    double strongest = 0;
    for (const auto bin : spectrum) strongest = std::max(strongest, std::norm(bin));
    const double threshold =
        kFirstThreshold * std::pow(kLastThreshold / kFirstThreshold, round / (kDeclipRounds - 1.0));
    for (auto& bin : spectrum)
      bin *= std::max(0.0, 1 - threshold * threshold * strongest / (std::norm(bin) + 1e-30));
    const std::vector<double> sparse = inverse_real_fft(spectrum);
    for (std::size_t n = 0; n < known.size(); ++n) {
      const double next = sides[n] * (sparse[n] - known[n]) > 0 ? sparse[n] : known[n];
      ahead[n] = next + kMomentum * (next - wave[n]);
      wave[n] = next;
    }
  }
  return wave;
}

}  // namespace

Audio declipped(Audio audio) {
  const auto size = static_cast<long>(fft_size_for(static_cast<std::size_t>(kDeclipWindowS * audio.rate_hz)));
  const std::vector<double> window = hann_window(size);
  for (std::vector<float>& channel : audio.channels) {
    const std::vector<float> clipped = channel;
    float ceiling = 0;
    for (const float sample : clipped) ceiling = std::max(ceiling, kClippedShare * std::abs(sample));
    for (long first = -size / 2; first < std::ssize(clipped); first += size / 2) {
      std::vector<double> known(size);
      std::vector<int> sides(size);
      for (long n = std::max(0L, -first); n < std::min(size, std::ssize(clipped) - first); ++n) {
        const float sample = clipped[first + n];
        known[n] = window[n] * sample;
        sides[n] = sample > ceiling ? 1 : sample < -ceiling ? -1 : 0;
      }
      if (std::ranges::count(sides, 0) == size) continue;
      // Hann windows that overlap by half add up to 1.
      const std::vector<double> wave = rebuild_crests(known, sides);
      for (long n = 0; n < size; ++n) {
        if (sides[n] != 0) channel[first + n] += static_cast<float>(wave[n] - known[n]);
      }
    }
  }
  return audio;
}

}  // namespace aliquot
