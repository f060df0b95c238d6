#include "engine/strings/knock.h"

#include <cmath>

namespace aliquot {
namespace {

constexpr float kScatter = 0.12F;  // Of each mode's amplitude, from one note to the next.

}  // namespace

Knock::Knock(const KnockModel& model) : modes(model.modes), impulses_(model.modes.size()) {
  for (const Resonance& mode : model.modes)
    starts_.push_back({static_cast<float>(mode.left.real()), static_cast<float>(mode.right.real())});
  for (int band = 0; band < kDiffuseBands; ++band)
    diffuse_band_positions_[band] = touch_band_position(diffuse_band_hz(band));
}

void Knock::prefetch(const KnockModel& model) const noexcept {
  aliquot::prefetch(model.touch);
  aliquot::prefetch(model.band_positions);
  aliquot::prefetch(starts_);
  aliquot::prefetch(impulses_);
  aliquot::prefetch(model.diffuse);
  modes.prefetch();
}

void Knock::strike(const KnockModel& model, const TouchGainsDb& touch_db, float gain, float variation,
                   DiffuseNoise& diffuse, Random& random) noexcept {
  std::array<float, kTouchBands + 1> gains{};
  for (int band = 0; band < kTouchBands; ++band) gains[band] = gain * std::pow(10.0F, touch_db[band] / 20);
  const auto gain_at = [&gains](float position) {
    const int band = static_cast<int>(position);
    return gains[band] + (position - static_cast<float>(band)) * (gains[band + 1] - gains[band]);
  };

  // The last two modes take out the step with which the others start.
  std::array<float, 2> step{};
  Random scatter = random;  // A local copy stays in a register.
  for (std::size_t i = 0; i < impulses_.size(); ++i) {
    const float impulse = gain_at(model.band_positions[i]) * (1 + kScatter * variation * scatter.bipolar());
    const std::size_t from_end = impulses_.size() - i;
    impulses_[i] = from_end > 2 ? impulse : -step[2 - from_end];
    for (std::size_t side = 0; side < 2 && from_end > 2; ++side) step[side] += impulse * starts_[i][side];
  }
  random = scatter;
  modes.strike(impulses_);

  for (int band = 0; band < kDiffuseBands; ++band) {
    const float band_gain = gain_at(diffuse_band_positions_[band]);
    noise_gains_[band] = band_gain * band_gain;
  }
  diffuse.add_gradually(model.diffuse, noise_gains_);
}

}  // namespace aliquot
