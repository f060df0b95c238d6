#include "engine/piano/action.h"

#include <limits>
#include <utility>

namespace aliquot {
namespace {

// The rail engages at MIDI's threshold of 64 and lets go a little under it, so jitter cannot re-latch.
constexpr float kSostenutoEngages = 63.5F / 127;
constexpr float kSostenutoLetsGo = 58.0F / 127;

// Two presses this close are two voices on one key, which is held until both end.
constexpr double kDoubledWithinS = 0.03;

// A repeat overlaps the note before it briefly, in files and from triple-sensor keyboards. Any later note-off
// is the new note's own, and the old one's was lost. After a long note that is the likelier cause.
constexpr float kLongestOverlapS = 0.15F, kOverlapAfterLongNoteS = 0.03F;
constexpr double kLongNoteS = 0.9;

}  // namespace

void Action::press(int channel, int note, int key) noexcept {
  Note& held = notes_[channel][note];
  if (held.presses == std::numeric_limits<std::uint8_t>::max()) return;
  const double since_s = now_s_ - std::exchange(held.pressed_s, now_s_);
  held.overlap_s = since_s < kDoubledWithinS ? std::numeric_limits<float>::max()
                   : since_s < kLongNoteS    ? kLongestOverlapS
                                             : kOverlapAfterLongNoteS;
  held.key = static_cast<std::uint8_t>(key);
  ++held.presses;
  ++presses_[key];
}

int Action::release(int channel, int note) noexcept {
  Note& held = notes_[channel][note];
  if (held.presses == 0) return -1;
  const int ended = now_s_ - held.pressed_s > held.overlap_s ? held.presses : 1;
  held.presses = static_cast<std::uint8_t>(held.presses - ended);
  presses_[held.key] -= ended;
  return presses_[held.key] == 0 ? held.key : -1;
}

int Action::key_held_by(int channel, int note) const noexcept {
  const Note& held = notes_[channel][note];
  return held.presses > 0 ? held.key : -1;
}

void Action::set_sostenuto(float depth) noexcept {
  const bool engaged = depth > (sostenuto_ ? kSostenutoLetsGo : kSostenutoEngages);
  if (engaged == sostenuto_) return;
  sostenuto_ = engaged;
  for (int key = 0; key < kPianoKeys; ++key) latched_[key] = engaged && is_down(key);
}

void Action::release_all() noexcept {
  notes_ = {};
  presses_ = {};
  latched_ = {};
}

}  // namespace aliquot
