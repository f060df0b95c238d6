#pragma once

#include <array>

#include "engine/core/glide.h"
#include "engine/output/output_settings.h"

namespace aliquot {

/// A bass shelf, a broad peak and a treble shelf, all of which glide. A flat band changes no bit and costs
/// nothing. Nothing here allocates.
class ToneEqualizer {
 public:
  explicit ToneEqualizer(double rate_hz);

  void configure(const ToneSettings& settings, bool at_once) noexcept;
  void reset() noexcept;
  void tick() noexcept;

  /// A call never runs past the next tick.
  void process(float* left, float* right, int tick_phase, int frames) noexcept;

  /// The gain of the whole at one frequency, as an amplitude.
  static double gain_at(const ToneSettings& settings, double frequency_hz, double rate_hz) noexcept;

 private:
  /// Each band adds (gain - 1) times a filtered copy of its input.
  struct Band {
    Glide gain, frequency_hz;
    double integrator_gain = 0, damping = 0;
    std::array<std::array<double, 2>, 2> states{};  ///< By channel.
  };

  void design(int index) noexcept;

  double rate_hz_;
  std::array<Band, 3> bands_;
};

}  // namespace aliquot
