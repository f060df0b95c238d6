#pragma once

#include <array>
#include <bitset>

#include "engine/guitar/fingering.h"

namespace aliquot {

/// Waits for the keys of a chord to come down, shapes it, and crosses the strings one by one.
class Strummer {
 public:
  Strummer(const GuitarModel& model, Fingering& fingering) : model_(model), fingering_(fingering) {}

  /// `held` are all the keys that are down.
  void press(const NoteRequest& request, const std::bitset<kMidiKeys>& held, Strum direction) noexcept;
  void tick(float tick_s) noexcept;
  void reset() noexcept;

  bool is_busy() const noexcept { return gathered_.any() || strings_crossed_ < kGuitarStrings; }

 private:
  const GuitarModel& model_;
  Fingering& fingering_;
  std::bitset<kMidiKeys> gathered_;
  NoteRequest next_,
      current_;  ///< The strongest key of the chord being gathered, and of the one being played.
  Strum direction_ = Strum::kDown;
  float gathering_s_ = 0;
  std::array<int, kGuitarStrings> shape_{};
  bool goes_up_ = true;
  int strings_crossed_ = kGuitarStrings;
  float until_next_string_s_ = 0;
};

}  // namespace aliquot
