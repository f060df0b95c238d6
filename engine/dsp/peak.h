#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

namespace aliquot {

/// The largest magnitude. Magnitudes sort like their bit patterns, and a search among integers vectorises.
inline float peak_of(std::span<const float> samples) noexcept {
  std::int32_t bits = 0;
  for (const float sample : samples) bits = std::max(bits, std::bit_cast<std::int32_t>(sample) & INT32_MAX);
  return std::bit_cast<float>(bits);
}

inline float peak_of(std::span<const float> left, std::span<const float> right) noexcept {
  return std::max(peak_of(left), peak_of(right));
}

}  // namespace aliquot
