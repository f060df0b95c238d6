#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/dsp/diffuse_noise.h"

namespace aliquot {

/// A noise that starts some time after its cause, as a key thumps on reaching its rest.
struct DelayedBurst {
  double delay_s = 0;
  DiffuseBurst burst{};
};
using DelayedBursts = std::vector<DelayedBurst>;

/// Holds bursts until they are due. When it is full, further ones are left out.
class DelayedNoise {
 public:
  explicit DelayedNoise(double rate_hz) noexcept : ticks_per_s_(rate_hz / kTickFrames) {}

  /// `bursts` must outlive their delays, which are multiplied by `delay_scale`.
  void add(std::span<const DelayedBurst> bursts, float power_gain, float delay_scale) noexcept {
    for (const DelayedBurst& later : bursts) {
      if (count_ == waiting_.size()) return;
      waiting_[count_++] = {.burst = &later.burst,
                            .power_gain = power_gain,
                            .ticks_left = static_cast<int>(later.delay_s * delay_scale * ticks_per_s_)};
    }
  }

  void tick(DiffuseNoise& diffuse) noexcept {
    for (std::size_t i = count_; i-- > 0;) {
      if (waiting_[i].ticks_left-- > 0) continue;
      diffuse.add(*waiting_[i].burst, waiting_[i].power_gain);
      waiting_[i] = waiting_[--count_];
    }
  }

  void reset() noexcept { count_ = 0; }
  bool is_silent() const noexcept { return count_ == 0; }

 private:
  struct Waiting {
    const DiffuseBurst* burst = nullptr;
    float power_gain = 0;
    int ticks_left = 0;
  };
  std::array<Waiting, 256> waiting_{};
  std::size_t count_ = 0;
  double ticks_per_s_;
};

}  // namespace aliquot
