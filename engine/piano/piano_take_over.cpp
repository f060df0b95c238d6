// How a piano continues the notes of another voicing. Setting a loop ringing takes long, so a wide chord
// moves over a few keys a tick, unheard, while the old piano plays on. Both hear every event meanwhile.

#include "engine/piano/piano.h"

namespace aliquot {
namespace {

// What one tick may spend: of GuideBudget's time, which comes to about a quarter of the tick, and in keys.
constexpr double kGuideShareOfTick = 0.14;
constexpr int kKeysTakenPerTick = 8;

}  // namespace

// Bends the key as it is bent in `other`, since that decides its loops.
bool Piano::can_continue(int key, const Piano& other) noexcept {
  if (!other.voices_[key].string_rings()) return true;
  if (!model_.keys[key].mapped || model_.keys[key].source_key != other.model_.keys[key].source_key ||
      voices_[key].has_side() != other.voices_[key].has_side() ||
      (other.voices_[key].free_partials_ring() && model_.keys[key].partials.empty()))
    return false;
  bend_key(key, other.pitches_[key].string_semitones);
  GuideBudget budget(model_.rate_hz);
  return admit(key, other, budget);
}

bool Piano::admit(int key, const Piano& other, GuideBudget& budget) const noexcept {
  return strings_.admit(key, other.strings_, budget) && strings_.admit(side_of(key), other.strings_, budget);
}

bool Piano::take_over(const Instrument& previous) noexcept {
  const auto* other = dynamic_cast<const Piano*>(&previous);
  if (other == nullptr || other->model_.rate_hz != model_.rate_hz || other->model_.lineage != model_.lineage)
    return false;
  for (const int key : other->ringing_) {
    if (!can_continue(key, *other)) return false;
  }
  action_ = other->action_;
  pedal_motion_ = other->pedal_motion_;
  switch_pedal_.copy_state(other->switch_pedal_);
  bends_ = other->bends_;
  is_bending_ = true;
  loudest_level_ = other->loudest_level_;
  pedals_ = other->pedals_;
  ticks_ = other->ticks_;
  busy_until_tick_ = other->busy_until_tick_;
  for (int key = 0; key < kPianoKeys; ++key) {
    pitches_[key].channel = other->pitches_[key].channel;
    pitches_[key].transposition = other->pitches_[key].transposition;
    dampers_[key].copy_state(other->dampers_[key]);
  }
  strokes_ = other->strokes_;
  just_pressed_ = other->just_pressed_;
  waiting_ = other->waiting_;
  moving_dampers_ = KeySet::all();
  to_take_over_ = other->ringing_ | other->knocking_;
  taken_over_at_tick_ = ticks_;
  silent_ticks_ = 0;
  // Looking a wide chord over is work enough for one tick.
  if (to_take_over_.size() <= kKeysTakenPerTick) take_over_next_keys(*other);
  return true;
}

// The tick that starts a hop is busy already.
void Piano::take_over_more(const Instrument& previous) noexcept {
  silent_ticks_ = 0;
  if (ticks_ != taken_over_at_tick_ && ticks_ % ticks_per_hop_ != 0)
    take_over_next_keys(static_cast<const Piano&>(previous));
}

// The bass goes first: while it waits for the rest, its phase drifts least from the old one's.
void Piano::take_over_next_keys(const Piano& other) noexcept {
  GuideBudget budget(model_.rate_hz, kGuideShareOfTick);
  std::array<int, 2 * kKeysTakenPerTick> strings;
  std::size_t count = 0;
  const int lead_frames =
      static_cast<int>((ticks_per_hop_ - ticks_ % ticks_per_hop_) % ticks_per_hop_) * kTickFrames;
  for (const int key : to_take_over_) {
    const bool continues = can_continue(key, other);
    if (count == strings.size() || (continues && !admit(key, other, budget) && count > 0)) break;
    to_take_over_.set(key, false);
    if (!continues) continue;  // It has been struck since, and has other strings here.
    strings[count++] = key;
    strings[count++] = side_of(key);
    voices_[key].copy_state(other.voices_[key], lead_frames);
    ringing_.set(key, other.ringing_.has(key));
    in_waveguides_.set(key, other.in_waveguides_.has(key));
    bent_in_hop_.set(key);
    hidden_.set(key, other.hidden_.has(key));
    knocking_.set(key, other.knocking_.has(key));
    in_knock_resonators_.set(key, other.in_knock_resonators_.has(key));
  }
  strings_.take_over(other.strings_, std::span(strings).first(count));
  if (is_taking_over()) return;
  // The free modes' hop is about to be the other's, so a string that only one of us has freed goes again.
  for (const int key : ringing_& other.ringing_)
    to_take_over_.set(key,
                      in_waveguides_.has(key) != other.in_waveguides_.has(key) && can_continue(key, other));
  if (!is_taking_over()) take_over_what_keys_share(other);
}

void Piano::take_over_what_keys_share(const Piano& other) noexcept {
  if (model_.seed == other.model_.seed) random_ = other.random_;
  for (int key = 0; key < kPianoKeys; ++key)
    bend_free_strings(key, other.pitches_[key].sympathetic_semitones);
  sympathetic_.copy_state(other.sympathetic_);
  diffuse_.copy_state(other.diffuse_);
  pedal_ring_.copy_state(other.pedal_ring_);
  low_knocks_.copy_state(other.low_knocks_);
  string_modes_.copy_state(other.string_modes_);
  std::ranges::copy(other.fading_force_, fading_force_.begin());
  has_fading_force_ = other.has_fading_force_;
  knock_modes_.copy_state(other.knock_modes_);
  board_.copy_state(other.board_);
}

}  // namespace aliquot
