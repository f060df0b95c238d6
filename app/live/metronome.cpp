#include "app/live/metronome.h"

#include <algorithm>

#include "engine/core/constants.h"

namespace aliquot {
namespace {

constexpr double kDownbeatHz = 1760;
constexpr double kBeatHz = 1175;
constexpr double kClickT60S = 0.06;
constexpr float kSilentPower = 1e-12F;

}  // namespace

void Metronome::set(const Settings& settings) noexcept {
  beats_per_minute_ = settings.beats_per_minute;
  beats_per_bar_ = std::max(settings.beats_per_bar, 1);
  gain_ = std::pow(10.0F, static_cast<float>(settings.level_db) / 20);
  is_on_ = settings.is_on;
}

void Metronome::process(float* left, float* right, int frames, double rate_hz) noexcept {
  const bool is_on = is_on_;
  if (std::norm(click_) < kSilentPower) click_ = 0;
  if (!is_on) {
    phase_ = 1;
    beat_ = -1;
    if (click_ == 0.0F) return;
  }
  const double beats_per_frame = beats_per_minute_ / (60 * rate_hz);
  for (int i = 0; i < frames; ++i) {
    if (is_on && phase_ >= 1) {
      phase_ -= 1;
      beat_ = (beat_ + 1) % beats_per_bar_;
      const std::complex pole(-kDecayRateTimesT60 / kClickT60S,
                              kTwoPi * (beat_ == 0 ? kDownbeatHz : kBeatHz));
      rotation_ = std::complex<float>(std::exp(pole / rate_hz));
      click_ = gain_.load();
    }
    phase_ += beats_per_frame;
    click_ *= rotation_;
    left[i] = std::clamp(left[i] + click_.imag(), -1.0F, 1.0F);
    right[i] = std::clamp(right[i] + click_.imag(), -1.0F, 1.0F);
  }
}

}  // namespace aliquot
