#pragma once

#include <array>
#include <bitset>
#include <span>

#include "engine/core/constants.h"

namespace aliquot {

/// Strings are indexed from the lowest, although players number them from the highest.
inline constexpr int kGuitarStrings = 6;
inline constexpr int kNoString = -1;

/// Where each key can be played. Frets are counted from the capo.
struct Fretboard {
  static constexpr float kOutOfReach = 1e6F;

  Fretboard() {
    for (auto& keys : awkwardness) keys.fill(kOutOfReach);
  }

  bool reaches(int string, int key) const noexcept {
    return key >= 0 && key < kMidiKeys && awkwardness[string][key] < kOutOfReach;
  }
  int fret(int string, int key) const noexcept { return key - open_keys[string]; }

  std::array<int, kGuitarStrings> open_keys{};
  int capo = 0;

  /// How much a hand would rather play the key elsewhere, on the scale of a fret's stretch.
  std::array<std::array<float, kMidiKeys>, kGuitarStrings> awkwardness;
};

/// A note that wants a string, or wants to keep one.
struct Claim {
  int key = 0;
  int string = kNoString;  ///< The one it has, and afterwards the one it gets.
  bool is_new = true;
};

/// The fretting hand: four fingers over four frets, which stays where it is unless moving pays.
class Hand {
 public:
  static constexpr int kMostClaims = 16;

  /// Seats as many claims as there is room for, new ones first, each on its own string. A string's
  /// `reluctance` is what it costs to stop whatever else rings on it.
  void seat(const Fretboard& fretboard, std::span<Claim> claims,
            const std::array<float, kGuitarStrings>& reluctance) noexcept;

 private:
  int position_ = 1;  ///< The first finger's fret.
};

/// A key for each string, or -1 to leave it out: a shape low on the neck that holds the pitch classes
/// of `keys`, with the lowest of them in the bass.
std::array<int, kGuitarStrings> shape_chord(const Fretboard& fretboard,
                                            const std::bitset<kMidiKeys>& keys) noexcept;

}  // namespace aliquot
