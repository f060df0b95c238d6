#include "design/math/warping.h"

#include <cmath>

#include "design/math/fft.h"
#include "engine/core/constants.h"

namespace aliquot {

double bark_lambda(double rate_hz) {
  return 1.0674 * std::sqrt(2 / kPi * std::atan(0.06583e-3 * rate_hz)) - 0.1916;
}

double lambda_centred_on(double frequency_hz, double rate_hz) {
  return std::tan(kPi / 4 - kPi * frequency_hz / rate_hz);
}

double warp_frequency(double omega, double lambda) {
  return omega + 2 * std::atan2(lambda * std::sin(omega), 1 - lambda * std::cos(omega));
}

std::vector<Complex> warped_spectrum(std::span<const double> signal, double lambda, std::size_t bins) {
  const std::vector<Complex> dense = real_fft(signal, fft_size_for(8 * signal.size() + 1024));
  const auto last = static_cast<long>(dense.size()) - 1;
  const auto at = [&](long bin) {
    return bin < 0 ? std::conj(dense[-bin]) : bin > last ? std::conj(dense[2 * last - bin]) : dense[bin];
  };
  std::vector<Complex> spectrum(bins);
  for (std::size_t i = 0; i < bins; ++i) {
    const double omega =
        warp_frequency(kPi * static_cast<double>(i) / static_cast<double>(bins - 1), -lambda);
    const double place = omega / kPi * static_cast<double>(last);
    const auto bin = static_cast<long>(place);
    const double x = place - static_cast<double>(bin);  // Cubic Lagrange interpolation.
    spectrum[i] = x * (x - 1) / 6 * ((x + 1) * at(bin + 2) - (x - 2) * at(bin - 1)) +
                  (x + 1) * (x - 2) / 2 * ((x - 1) * at(bin) - x * at(bin + 1));
  }
  return spectrum;
}

}  // namespace aliquot
