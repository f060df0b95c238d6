// How a pressed key becomes a blow: on its frame, or after a short wait if it is one of a crowd.

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/piano/piano.h"

namespace aliquot {
namespace {

constexpr float kSlowestSoundingVelocity = 2;  // A slower key lifts its damper, but its hammer falls short.
constexpr float kWidestBendAtStrike = 2.01F;   // Past this the nearest key is struck instead.

// More keys on one frame than four hands can press would outlast a short block. They are spread over a few
// hops.
constexpr int kMostKeysOnAFrame = 24, kSpreadHops = 4;

float at_velocity(const std::array<float, kMidiKeys + 1>& table, float velocity) noexcept {
  const float clamped = std::clamp(velocity, 0.0F, kMidiKeys - 0.001F);
  const int below = static_cast<int>(clamped);
  return std::lerp(table[below], table[below + 1], clamped - static_cast<float>(below));
}

// Neighbours are far apart in the order. Most go early, since the keys that are already sounding add to each
// tick.
int wait_in_crowd(int key, int ticks) noexcept {
  constexpr int kStride = 37;  // Shares no factor with the number of keys.
  const double place = static_cast<double>(key * kStride % kPianoKeys) / kPianoKeys;
  return static_cast<int>(ticks * place * (0.25 + 0.75 * place));
}

}  // namespace

void Piano::note_on(int channel, int note, float velocity) noexcept {
  silent_ticks_ = 0;
  const float bend = bends_[channel] + controls_->tuning_semitones(channel, note);
  int key = action_.key_held_by(channel, note);
  if (key < 0) {
    key = note - kLowestPianoKey +
          (std::abs(bend) > kWidestBendAtStrike ? static_cast<int>(std::lround(bend)) : 0);
  }
  if (key < 0 || key >= kPianoKeys || !model_.keys[key].mapped) return;
  action_.set_time(now_s());
  action_.press(channel, note, key);
  dampers_[key].lift();
  moving_dampers_.set(key);
  sympathetic_.set_damper(key, 0);
  pitches_[key].channel = channel;
  pitches_[key].transposition = key + kLowestPianoKey - note;
  if (velocity < kSlowestSoundingVelocity) return;

  if (just_pressed_.has(key) || waiting_.has(key)) strike(key);
  float speed_m_s = at_velocity(model_.hammer_speeds_m_s, velocity);
  speed_m_s *= std::pow(speed_m_s / model_.reference_speed_m_s, trim_.dynamic_range - 1);
  strokes_[key].blow = {
      .velocity = velocity,
      .speed_m_s = speed_m_s,
      .strength = speed_m_s / model_.reference_speed_m_s,
      .knock_gain =
          trim_.knock_gain * std::pow(at_velocity(model_.knock_gains, velocity), trim_.dynamic_range),
      .soft_pedal =
          controls_->is_reached(Pedal::kSoft, channel) ? pedals_[static_cast<int>(Pedal::kSoft)] : 0,
      .variation = model_.variation,
      .hardness = trim_.hammer_hardness,
      .dynamic_range = trim_.dynamic_range};
  just_pressed_.set(key);
}

// A key's wait in a crowd does not depend on who else is in it.
void Piano::strike_new_keys() noexcept {
  const bool is_crowd = just_pressed_.size() > kMostKeysOnAFrame;
  for (const int key : std::exchange(just_pressed_, {})) {
    strokes_[key].wait_ticks = is_crowd ? wait_in_crowd(key, kSpreadHops * ticks_per_hop_) : 0;
    strokes_[key].wait_ticks > 0 ? waiting_.set(key) : strike(key);
  }
}

void Piano::strike_waiting_keys() noexcept {
  for (const int key : waiting_) {
    wake_waveguides(key);  // All at once, so that they are not packed anew in every tick of the wait.
    if (--strokes_[key].wait_ticks == 0) strike(key);
  }
}

void Piano::wake_waveguides(int key) noexcept {
  strings_.wake(key);
  if (voices_[key].has_side()) strings_.wake(side_of(key));
}

void Piano::strike(int key) noexcept {
  for (KeySet* keys : {&just_pressed_, &waiting_, &hidden_}) keys->set(key, false);
  masked_turns_[key] = 0;
  follow_bend(key);
  wake_waveguides(key);
  Blow& blow = strokes_[key].blow;
  blow.bend_ratio = ratio_of(pitches_[key].string_semitones);
  blow.tick_phase = hop_frame_ % kTickFrames;
  diffuse_.scale_bursts(controls_->share(pitches_[key].channel));
  voices_[key].strike(blow, diffuse_, random_);
  diffuse_.scale_bursts(1);
  ringing_.set(key);
  in_waveguides_.set(key);
  knocking_.set(key);
  in_knock_resonators_.set(key);
  sympathetic_.strike(key, voices_[key].new_share());
  sympathetic_.jolt(key, voices_[key].jolt() * resonance_share(key));
}

}  // namespace aliquot
