#pragma once

#include <bit>
#include <cstdint>

#include "engine/core/constants.h"

namespace aliquot {

/// Some of a piano's keys, which a loop visits in rising order without looking at the others.
class KeySet {
 public:
  /// Goes through the set as it was when the loop began.
  struct Iterator {
    std::uint64_t low, high;

    int operator*() const noexcept {
      return low != 0 ? std::countr_zero(low) : kWord + std::countr_zero(high);
    }
    void operator++() noexcept { low != 0 ? low &= low - 1 : high &= high - 1; }
    bool operator==(const Iterator&) const = default;
  };

  static KeySet all() noexcept { return {~std::uint64_t{0}, bit_of(kPianoKeys) - 1}; }

  KeySet() = default;

  void set(int key, bool is_member = true) noexcept {
    std::uint64_t& word = key < kWord ? low_ : high_;
    word = is_member ? word | bit_of(key) : word & ~bit_of(key);
  }
  bool has(int key) const noexcept { return ((key < kWord ? low_ : high_) & bit_of(key)) != 0; }
  int size() const noexcept { return std::popcount(low_) + std::popcount(high_); }
  bool empty() const noexcept { return (low_ | high_) == 0; }
  KeySet operator|(KeySet other) const noexcept { return {low_ | other.low_, high_ | other.high_}; }
  KeySet operator&(KeySet other) const noexcept { return {low_ & other.low_, high_ & other.high_}; }
  KeySet without(KeySet other) const noexcept { return {low_ & ~other.low_, high_ & ~other.high_}; }

  /// The members from `key` up, and those under it.
  KeySet from(int key) const noexcept {
    const std::uint64_t upper = ~(bit_of(key) - 1);
    return key < kWord ? KeySet(low_ & upper, high_) : KeySet(0, high_ & upper);
  }
  KeySet under(int key) const noexcept { return {low_ ^ from(key).low_, high_ ^ from(key).high_}; }

  Iterator begin() const noexcept { return {.low = low_, .high = high_}; }
  static Iterator end() noexcept { return {}; }

 private:
  static constexpr int kWord = 64;
  static std::uint64_t bit_of(int key) noexcept { return std::uint64_t{1} << (key & (kWord - 1)); }

  KeySet(std::uint64_t low, std::uint64_t high) noexcept : low_(low), high_(high) {}

  std::uint64_t low_ = 0, high_ = 0;
};

}  // namespace aliquot
