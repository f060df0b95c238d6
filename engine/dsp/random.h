#pragma once

#include <cstdint>

namespace aliquot {

/// A seeded generator that gives the same numbers with every compiler and library.
class Random {
 public:
  explicit Random(std::uint64_t seed = 0) noexcept : state_(seed) {
    for (int i = 0; i < 3; ++i) bipolar();  // Neighbouring seeds start alike.
  }

  /// The constants are Knuth's, from MMIX.
  std::uint32_t bits() noexcept {
    state_ = state_ * 6364136223846793005ULL + 1442695040888963407ULL;
    return static_cast<std::uint32_t>(state_ >> 32);
  }

  /// Uniform between -1 and 1.
  float bipolar() noexcept { return static_cast<float>(static_cast<std::int32_t>(bits())) * 0x1p-31F; }

 private:
  std::uint64_t state_;
};

}  // namespace aliquot
