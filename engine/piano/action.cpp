#include "engine/piano/action.h"

#include <limits>

namespace aliquot {
namespace {

// The rail engages at MIDI's threshold of 64 and lets go a little under it, so jitter cannot re-latch.
constexpr float kSostenutoEngages = 63.5F / 127;
constexpr float kSostenutoLetsGo = 58.0F / 127;

}  // namespace

void Action::press(int channel, int note, int key) noexcept {
  Note& held = notes_[channel][note];
  if (held.presses == std::numeric_limits<std::uint8_t>::max()) return;
  held.key = static_cast<std::uint8_t>(key);
  ++held.presses;
  ++presses_[key];
}

int Action::release(int channel, int note) noexcept {
  Note& held = notes_[channel][note];
  if (held.presses == 0) return -1;
  --held.presses;
  return --presses_[held.key] == 0 ? held.key : -1;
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
