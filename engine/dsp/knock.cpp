#include "engine/dsp/knock.h"

#include <cmath>

#include "engine/dsp/soft_start.h"

namespace aliquot {
namespace {

constexpr float kScatter = 0.12F;  // Of each mode's amplitude, from one note to the next.

}  // namespace

Knock::Knock(const KnockModel& model) : modes(model.modes), impulses_(model.modes.size()) {
  for (int band = 0; band < kDiffuseBands; ++band)
    diffuse_band_positions_[band] = touch_band_position(diffuse_band_hz(band));
}

void Knock::strike(const KnockModel& model, const TouchGainsDb& touch_db, float gain, float variation,
                   DiffuseNoise& diffuse, Random& random) noexcept {
  std::array<float, kTouchBands + 1> gains{};
  for (int band = 0; band < kTouchBands; ++band) gains[band] = gain * std::pow(10.0F, touch_db[band] / 20);
  const auto gain_at = [&gains](float position) {
    const int band = static_cast<int>(position);
    return gains[band] + (position - static_cast<float>(band)) * (gains[band + 1] - gains[band]);
  };

  for (std::size_t i = 0; i < impulses_.size(); ++i)
    impulses_[i] = gain_at(model.band_positions[i]) * (1 + kScatter * variation * random.bipolar());
  cancel_step(model.modes, impulses_);
  modes.strike(impulses_);

  DiffuseBandGains power_gains;
  for (int band = 0; band < kDiffuseBands; ++band) {
    const float band_gain = gain_at(diffuse_band_positions_[band]);
    power_gains[band] = band_gain * band_gain;
  }
  diffuse.add(model.diffuse, power_gains);
}

}  // namespace aliquot
