#include "engine/strings/touch.h"

#include <algorithm>
#include <cmath>
#include <complex>

#include "engine/core/constants.h"

namespace aliquot {
namespace {

constexpr float kNepersPerDb = std::numbers::ln10_v<float> / 20;

}  // namespace

double velocity_share(double from, double to, double velocity) noexcept {
  return std::log((velocity + 1) / (from + 1)) / std::log((to + 1) / (from + 1));
}

TouchGainsDb touch_at(const TouchCurve& curve, float velocity) noexcept {
  if (curve.empty()) return {};
  const auto above = std::ranges::upper_bound(curve, velocity, {}, &TouchPoint::velocity);
  if (above == curve.begin()) return curve.front().gains_db;
  if (above == curve.end()) return curve.back().gains_db;
  const TouchPoint& below = *(above - 1);
  const auto share = static_cast<float>(velocity_share(below.velocity, above->velocity, velocity));
  TouchGainsDb gains_db;
  for (int band = 0; band < kTouchBands; ++band) {
    gains_db[band] = std::lerp(below.gains_db[band], above->gains_db[band], share);
  }
  return gains_db;
}

float touch_band_position(double frequency_hz) noexcept {
  return static_cast<float>(std::clamp(std::log2(frequency_hz / kLowestTouchBandHz), 0.0, kTouchBands - 1.0));
}

TouchFilter::TouchFilter(double rate_hz) noexcept {
  double corner_hz = kLowestTouchBandHz * std::numbers::sqrt2;
  for (Shelf& shelf : state_.shelves) {
    shelf.corner = static_cast<float>(std::tan(kPi * std::min(corner_hz / rate_hz, 0.45)));
    corner_hz *= 2;
  }
  start({});
}

void TouchFilter::start(const TouchGainsDb& gains_db) noexcept {
  state_.gain = std::exp(gains_db[0] * kNepersPerDb);
  for (std::size_t i = 0; i < state_.shelves.size(); ++i) {
    Shelf& shelf = state_.shelves[i];
    const float fourth_root = std::exp((gains_db[i + 1] - gains_db[i]) * kNepersPerDb / 4);
    const float root = fourth_root * fourth_root;
    shelf.g = shelf.corner * fourth_root;
    shelf.scale = 1 / (1 + shelf.g * (shelf.g + kDamping));
    shelf.high_gain = root * root;
    shelf.band_gain = root * kDamping;
    shelf.band_state = shelf.low_state = 0;
  }
}

void TouchFilter::process(float* samples, int frames) noexcept {
  auto shelves = state_.shelves;  // A local copy cannot alias the samples, so it stays in registers.
  for (int frame = 0; frame < frames; ++frame) {
    float value = samples[frame] * state_.gain;
    for (Shelf& shelf : shelves) {
      const float high = (value - ((shelf.g + kDamping) * shelf.band_state + shelf.low_state)) * shelf.scale;
      const float band = shelf.g * high + shelf.band_state;
      const float low = shelf.g * band + shelf.low_state;
      shelf.band_state = band + shelf.g * high;
      shelf.low_state = low + shelf.g * band;
      value = shelf.high_gain * high + shelf.band_gain * band + low;
    }
    samples[frame] = value;
  }
  state_.shelves = shelves;
}

double TouchFilter::gain_db(double omega) const noexcept {
  const double warped = std::tan(omega / 2);
  double power = static_cast<double>(state_.gain) * state_.gain;
  for (const Shelf& shelf : state_.shelves) {
    const double ratio = warped / shelf.g;
    power *= std::norm(std::complex(1 - shelf.high_gain * ratio * ratio, shelf.band_gain * ratio)) /
             std::norm(std::complex(1 - ratio * ratio, kDamping * ratio));
  }
  return 10 * std::log10(power);
}

}  // namespace aliquot
