#pragma once

#include <array>
#include <vector>

#include "engine/dsp/diffuse_noise.h"
#include "engine/dsp/random.h"
#include "engine/strings/touch.h"

namespace aliquot {

/// The body's own modes as one note excites them, and the noise of those too dense to tell apart.
struct KnockModel {
  std::vector<Resonance> modes;       ///< Ending in those of add_soft_start().
  std::vector<float> band_positions;  ///< Where each mode lies among the touch bands.
  DiffuseBurst diffuse{};
  TouchCurve touch;
};

/// A knock that rings. Assigning one with no more modes does not allocate.
class Knock {
 public:
  explicit Knock(const KnockModel& model);

  /// `model` is the one that it was made from. `gain` multiplies `touch_db`.
  void strike(const KnockModel& model, const TouchGainsDb& touch_db, float gain, float variation,
              DiffuseNoise& diffuse, Random& random) noexcept;

  void prefetch(const KnockModel& model) const noexcept;

  /// What the last strike multiplied the powers of the diffuse noise by.
  const DiffuseBandGains& noise_gains() const noexcept { return noise_gains_; }

  ResonatorBank modes;

 private:
  std::vector<std::array<float, 2>> starts_;  ///< Each mode's first sample, left and right.
  std::vector<float> impulses_;
  std::array<float, kDiffuseBands> diffuse_band_positions_{};
  DiffuseBandGains noise_gains_{};
};

}  // namespace aliquot
