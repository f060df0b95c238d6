#include "design/fit/poles.h"

#include <algorithm>
#include <cmath>

#include "design/math/bands.h"
#include "design/math/fft.h"
#include "design/math/iir_fit.h"
#include "design/math/warping.h"
#include "engine/core/constants.h"

namespace aliquot {
namespace {

/// The poles of one warped fit that attends to the band from `from_hz` to `to_hz`.
std::vector<Pole> poles_in_band(std::span<const double> response, double rate_hz, int count, double lambda,
                                double from_hz, double to_hz) {
  constexpr std::size_t kBins = (1 << 16) + 1;
  const int iterations = count > 300 ? 3 : 6;  // Each iteration costs the cube of the number of poles.
  if (count < 1) return {};
  const std::size_t size = fft_size_for(2 * response.size());
  const std::vector<double> trend = smooth_in_octaves(power_spectrum(response, size), 1);
  const double floor = 1e-7 * std::ranges::max(trend);

  // Left as it is, a bass-heavy response would draw every pole to its loudest octave.
  std::vector<double> flattening(trend.size());
  for (std::size_t bin = 0; bin < trend.size(); ++bin) {
    const double hz = (static_cast<double>(bin) + 0.5) * rate_hz / static_cast<double>(size);
    const double octaves_outside = std::max({0.0, std::log2(from_hz / hz), std::log2(hz / to_hz)});
    flattening[bin] = std::pow(trend[bin] + floor, -0.35) * std::max(1e-3, std::exp2(-12 * octaves_outside));
  }
  std::vector<Complex> spectrum = minimum_phase_spectrum(flattening);
  const std::vector<Complex> original = real_fft(response, size);
  for (std::size_t bin = 0; bin < spectrum.size(); ++bin) spectrum[bin] *= original[bin];
  Signal flattened = inverse_real_fft(spectrum);
  flattened.resize(response.size());

  const std::vector<double> denominator = steiglitz_mcbride(
      warped_spectrum(flattened, lambda, kBins), std::vector<double>(kBins, 1.0), 2 * count, iterations);
  // A decay much longer than the recording cannot be measured, so it is limited.
  const double least_decay_rate = rate_hz / static_cast<double>(response.size());
  std::vector<Pole> poles;
  for (const Complex root : denominator_poles(denominator)) {
    if (root.imag() < 0) continue;
    poles.push_back(to_pole(dewarp_pole(root, lambda), rate_hz));
    poles.back().decay_rate = std::max(poles.back().decay_rate, least_decay_rate);
  }
  // Conjugate pairs come first, so only real poles, which take a whole section each, are lost.
  poles.resize(std::min<std::size_t>(poles.size(), count));
  return poles;
}

std::vector<Pole> ascending(std::vector<Pole> poles) {
  std::ranges::sort(poles, {}, &Pole::frequency_hz);
  return poles;
}

}  // namespace

Pole to_pole(Complex root, double rate_hz) {
  const double decay = std::abs(std::log(std::max(std::abs(root), 1e-9)));
  return {std::abs(std::arg(root)) / kTwoPi * rate_hz, std::max(decay * rate_hz, 0.01)};
}

std::vector<Pole> warped_poles(std::span<const double> response, double rate_hz, int count, double lambda) {
  return ascending(poles_in_band(response, rate_hz, count, lambda, 1e-3, 22050));
}

std::vector<Pole> dual_warped_poles(std::span<const double> response, double rate_hz, int count,
                                    double split_hz) {
  constexpr double kLowestPoleHz = 40;
  const double highest_hz = std::min(22050.0, rate_hz / 2);
  const int low_count = count * 2 / 5;
  std::vector<Pole> poles =
      poles_in_band(response, rate_hz, low_count,
                    lambda_centred_on(std::sqrt(kLowestPoleHz * split_hz), rate_hz), 1e-3, split_hz);
  const std::vector<Pole> high =
      poles_in_band(response, rate_hz, count - low_count,
                    lambda_centred_on(std::sqrt(split_hz * highest_hz), rate_hz), split_hz, highest_hz);
  poles.insert(poles.end(), high.begin(), high.end());
  return ascending(poles);
}

std::vector<Pole> poles_at(std::span<const double> frequencies_hz) {
  std::vector<Pole> poles;
  for (std::size_t i = 0; i < frequencies_hz.size(); ++i) {
    const std::size_t below = i == 0 ? 0 : i - 1, above = std::min(i + 1, frequencies_hz.size() - 1);
    const double spacing_hz =
        above > below ? (frequencies_hz[above] - frequencies_hz[below]) / static_cast<double>(above - below)
                      : frequencies_hz[i];
    poles.push_back({frequencies_hz[i], kPi * spacing_hz});
  }
  return poles;
}

std::vector<Pole> logarithmic_poles(double lowest_hz, double highest_hz, int count, double knee_hz) {
  std::vector<double> frequencies_hz;
  for (int i = 0; i < count; ++i) {
    const double along = count > 1 ? i / (count - 1.0) : 0.5;
    frequencies_hz.push_back(
        (lowest_hz + knee_hz) * std::pow((highest_hz + knee_hz) / (lowest_hz + knee_hz), along) - knee_hz);
  }
  return poles_at(frequencies_hz);
}

}  // namespace aliquot
