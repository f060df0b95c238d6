#include "design/math/resample.h"

#include <algorithm>
#include <cmath>

#include "engine/core/constants.h"

namespace aliquot {
namespace {

constexpr int kZeroCrossings = 32;
constexpr int kStepsPerCrossing = 512;
constexpr double kKaiserBeta = 9.5;

/// One side of a Kaiser-windowed sinc.
std::vector<float> make_kernel() {
  std::vector<float> kernel(kZeroCrossings * kStepsPerCrossing + 2);
  kernel[0] = 1;
  for (int step = 1; step < kZeroCrossings * kStepsPerCrossing; ++step) {
    const double x = static_cast<double>(step) / kStepsPerCrossing, along = x / kZeroCrossings;
    const double window = std::cyl_bessel_i(0.0, kKaiserBeta * std::sqrt(1 - along * along)) /
                          std::cyl_bessel_i(0.0, kKaiserBeta);
    kernel[step] = static_cast<float>(window * std::sin(kPi * x) / (kPi * x));
  }
  return kernel;
}

}  // namespace

std::vector<float> resample(std::span<const float> signal, double from_hz, double to_hz) {
  if (from_hz == to_hz) return {signal.begin(), signal.end()};
  static const std::vector<float> kernel = make_kernel();
  const double stride = from_hz / to_hz, cutoff = std::min(1.0, 1 / stride), reach = kZeroCrossings / cutoff;
  const auto length = static_cast<double>(signal.size());
  std::vector<float> result(static_cast<std::size_t>(std::ceil(length / stride)));
  for (std::size_t n = 0; n < result.size(); ++n) {
    const double centre = static_cast<double>(n) * stride;
    const auto first = static_cast<long>(std::max(0.0, std::ceil(centre - reach)));
    const auto last = static_cast<long>(std::min(length - 1, centre + reach));
    double sum = 0;
    for (long i = first; i <= last; ++i) {
      const double place = std::abs(static_cast<double>(i) - centre) * cutoff * kStepsPerCrossing;
      const auto step = static_cast<int>(place);
      sum += signal[i] * (kernel[step] + (place - step) * (kernel[step + 1] - kernel[step]));
    }
    result[n] = static_cast<float>(sum * cutoff);
  }
  return result;
}

Audio resample(const Audio& audio, double rate_hz) {
  Audio result{rate_hz, {}};
  for (const auto& channel : audio.channels)
    result.channels.push_back(resample(channel, audio.rate_hz, rate_hz));
  return result;
}

}  // namespace aliquot
