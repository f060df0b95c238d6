#pragma once

#include <array>
#include <vector>

#include "engine/core/constants.h"

namespace aliquot {

/// Raises a signal's rate by a whole factor, passing up to 0.4 of its own rate.
class Upsampler {
 public:
  static constexpr int kTapsPerPhase = 16;

  explicit Upsampler(int factor);

  void reset() noexcept { history_ = {}; }

  /// Adds `frames` frames onto `output`, of which the first is `phase` frames after an input sample.
  /// A new sample of `input` is taken in after each frame that completes a cycle of phases.
  void process(const float* input, int phase, float* output, int frames) noexcept;

  void copy_state(const Upsampler& other) noexcept { history_ = other.history_; }

 private:
  using Taps = std::array<float, kTapsPerPhase>;
  std::vector<Taps> phases_;
  std::array<float, kTapsPerPhase> history_{};
};

}  // namespace aliquot
