#pragma once

#include <span>

namespace aliquot {

struct WeightedInput {
  const float* samples;
  float gain;
};

/// Overwrites `output` with the sum of the inputs. All must have room for `frames` rounded up to 16.
void weighted_sum(std::span<const WeightedInput> inputs, float* output, int frames) noexcept;

}  // namespace aliquot
