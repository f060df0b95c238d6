#pragma once

#include <array>
#include <vector>

#include "engine/core/constants.h"

namespace aliquot {

/// Raises a signal's rate by a whole factor, passing up to 0.4 of its own rate.
class Upsampler {
 public:
  static constexpr int kTapsPerPhase = 16;
  using Taps = std::array<float, kTapsPerPhase>;

  explicit Upsampler(int factor);

  void reset() noexcept { samples_ = {}; }

  /// Adds `frames` frames onto `output`, of which the first is `phase` frames after an input sample.
  /// A new sample of `input` is taken in after each frame that completes a cycle of phases.
  void process(const float* input, int phase, float* output, int frames) noexcept;

  void copy_state(const Upsampler& other) noexcept { samples_ = other.samples_; }

 private:
  std::vector<Taps> phases_;
  alignas(64) std::array<float, kTapsPerPhase +
                                    2 * kTickFrames> samples_{};  ///< The last ones, then room for a call's.
};

}  // namespace aliquot
