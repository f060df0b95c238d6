#include "design/math/zoom.h"

#include <algorithm>
#include <cmath>

#include "engine/core/constants.h"

namespace aliquot {
namespace {

constexpr double kOversampling = 1.7;

}  // namespace

Zoom::Zoom(double centre_hz, double width_hz, double rate_hz)
    : centre_hz_(centre_hz),
      omega_(kTwoPi * centre_hz / rate_hz),
      stride_(std::max(1L, static_cast<long>(rate_hz / (kOversampling * width_hz)))) {
  const auto stride = static_cast<double>(stride_);
  rate_hz_ = rate_hz / stride;
  for (long n = -kSettlingFrames * stride_; n <= kSettlingFrames * stride_; ++n) {
    const double x = kPi * static_cast<double>(n) / stride, along = x / kSettlingFrames;
    const double blackman = 0.42 + 0.5 * std::cos(along) + 0.08 * std::cos(2 * along);
    const double sinc = n == 0 ? 1 : std::sin(x) / x;
    kernel_.push_back(blackman * sinc / stride * std::polar(1.0, -omega_ * static_cast<double>(n)));
  }
}

std::vector<Complex> Zoom::apply(std::span<const double> signal, std::size_t most_frames) const {
  const long reach = kSettlingFrames * stride_;
  std::vector<Complex> zoomed;
  for (long centre = -reach; centre + reach < std::ssize(signal) && zoomed.size() < most_frames;
       centre += stride_) {
    Complex sum = 0;
    for (long n = std::max(0L, centre - reach); n <= centre + reach; ++n)
      sum += signal[n] * kernel_[n - centre + reach];
    zoomed.push_back(sum * std::polar(1.0, -omega_ * static_cast<double>(centre)));
  }
  return zoomed;
}

}  // namespace aliquot
