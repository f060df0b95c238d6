#include "engine/guitar/strummer.h"

namespace aliquot {
namespace {

constexpr float kGatherS = 0.025F;  // A keyboard player's chord is down within this.
constexpr float kVelocityLostPerString = 0.02F;

}  // namespace

void Strummer::press(const NoteRequest& request, const std::bitset<kMidiKeys>& held,
                     Strum direction) noexcept {
  if (gathered_.none()) gathering_s_ = 0;
  if (gathered_.none() || request.velocity > next_.velocity) next_ = request;
  gathered_ |= held;
  direction_ = direction;
}

void Strummer::tick(float tick_s) noexcept {
  if (gathered_.any() && (gathering_s_ += tick_s) >= kGatherS) {
    shape_ = shape_chord(model_.fretboard, gathered_);
    gathered_.reset();
    current_ = next_;
    goes_up_ = direction_ == Strum::kAlternate ? !goes_up_ : direction_ == Strum::kUp;
    strings_crossed_ = 0;
    until_next_string_s_ = 0;
  }
  for (; strings_crossed_ < kGuitarStrings && until_next_string_s_ <= 0; ++strings_crossed_) {
    const int string = goes_up_ ? kGuitarStrings - 1 - strings_crossed_ : strings_crossed_;
    if (shape_[string] < 0) {
      if (const int voice = fingering_.voice_on(string); voice >= 0) fingering_.end(voice);
      continue;
    }
    current_.key = current_.stop_key = shape_[string];
    fingering_.play_at(current_, model_.strings[string].stop_by_key[current_.key]);
    current_.velocity *= 1 - kVelocityLostPerString;
    until_next_string_s_ += model_.style.strum_s / (kGuitarStrings - 1);
  }
  until_next_string_s_ -= tick_s;
}

void Strummer::reset() noexcept {
  gathered_.reset();
  strings_crossed_ = kGuitarStrings;
}

}  // namespace aliquot
