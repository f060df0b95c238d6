#include "design/math/fft.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <unsupported/Eigen/FFT>

#include "engine/core/constants.h"

namespace aliquot {
namespace {

using Spectrum = std::vector<std::complex<double>>;

/// This thread's transformer. It keeps a table for each size, so it is emptied when those grow large.
Eigen::FFT<double>& transformer(std::size_t size) {
  constexpr std::size_t kMostTableEntries = 1 << 21;
  thread_local Eigen::FFT<double> instance({}, Eigen::FFT<double>::HalfSpectrum);
  thread_local std::set<std::size_t> sizes;
  thread_local std::size_t entries = 0;
  if (!sizes.contains(size)) {
    if (entries + size > kMostTableEntries) {
      instance.impl().clear();
      sizes.clear();
      entries = 0;
    }
    sizes.insert(size);
    entries += size;
  }
  return instance;
}

template <typename Sample>
Spectrum padded_fft(std::span<const Sample> signal, std::size_t size) {
  Spectrum spectrum(size / 2 + 1);
  if (size < 2) return spectrum;
  std::vector<double> padded(size);
  std::copy_n(signal.begin(), std::min(size, signal.size()), padded.begin());
  transformer(size).fwd(spectrum.data(), padded.data(), static_cast<Eigen::Index>(size));
  return spectrum;
}

}  // namespace

std::size_t fft_size_for(std::size_t samples) {
  std::size_t best = 4;
  while (best < samples) best *= 2;
  for (std::size_t fives = 4; fives < best; fives *= 5) {
    for (std::size_t threes = fives; threes < best; threes *= 3) {
      std::size_t size = threes;
      while (size < samples) size *= 2;
      best = std::min(best, size);
    }
  }
  return best;
}

Spectrum real_fft(std::span<const double> signal, std::size_t size) { return padded_fft(signal, size); }
Spectrum real_fft(std::span<const float> signal, std::size_t size) { return padded_fft(signal, size); }

std::vector<double> inverse_real_fft(std::span<const std::complex<double>> spectrum) {
  if (spectrum.size() < 2) return {};
  std::vector<double> signal(2 * (spectrum.size() - 1));
  transformer(signal.size()).inv(signal.data(), spectrum.data(), static_cast<Eigen::Index>(signal.size()));
  return signal;
}

Spectrum fft(std::span<const std::complex<double>> signal) {
  Spectrum spectrum(signal.begin(), signal.end());
  if (signal.size() < 2) return spectrum;
  transformer(signal.size()).fwd(spectrum.data(), signal.data(), static_cast<Eigen::Index>(signal.size()));
  return spectrum;
}

Spectrum inverse_fft(std::span<const std::complex<double>> spectrum) {
  Spectrum signal(spectrum.begin(), spectrum.end());
  if (signal.size() < 2) return signal;
  transformer(signal.size()).inv(signal.data(), spectrum.data(), static_cast<Eigen::Index>(signal.size()));
  return signal;
}

std::vector<double> convolve(std::span<const double> a, std::span<const double> b) {
  if (a.empty() || b.empty()) return {};
  const std::size_t length = a.size() + b.size() - 1, size = fft_size_for(length);
  Spectrum product = real_fft(a, size);
  const Spectrum other = real_fft(b, size);
  for (std::size_t bin = 0; bin < product.size(); ++bin) product[bin] *= other[bin];
  std::vector<double> result = inverse_real_fft(product);
  result.resize(length);
  return result;
}

Spectrum minimum_phase_spectrum(std::span<const double> magnitudes) {
  if (magnitudes.size() < 2) return {magnitudes.begin(), magnitudes.end()};
  const double floor = std::max(1e-8 * std::ranges::max(magnitudes), 1e-300);
  Spectrum logs;
  for (const double magnitude : magnitudes) logs.emplace_back(std::log(std::max(magnitude, floor)));
  std::vector<double> cepstrum = inverse_real_fft(logs);
  const std::size_t half = cepstrum.size() / 2;
  for (std::size_t n = 1; n < half; ++n) {
    cepstrum[n] *= 2;
    cepstrum[half + n] = 0;
  }
  Spectrum spectrum = real_fft(cepstrum, cepstrum.size());
  for (auto& bin : spectrum) bin = std::exp(bin);
  return spectrum;
}

std::vector<double> hann_window(std::size_t size) {
  std::vector<double> window(size);
  for (std::size_t n = 0; n < size; ++n) {
    window[n] = 0.5 - 0.5 * std::cos(kTwoPi * (static_cast<double>(n) + 0.5) / static_cast<double>(size));
  }
  return window;
}

}  // namespace aliquot
