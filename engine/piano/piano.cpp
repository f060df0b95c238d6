#include "engine/piano/piano.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/piano/masking.h"

namespace aliquot {
namespace {

constexpr int kBendsPerTick = 8;

constexpr double kPruneIntervalS = 0.03;
// An attack masks for a moment only.
constexpr int kMaskedTurnsToHide = 6;
constexpr double kMechanismSettlesS = 0.4;
constexpr float kHiddenByLoudestKey = 1e-3F;

// A key under this share of the loudest is in the background, where a knock or a damped string hides sooner.
constexpr float kBackgroundShare = 0.3F, kHiddenInBackground = 4e-3F;
constexpr float kLevelOfFullDamperNoise = 0.1F;

std::vector<WaveguideModel> string_models(const PianoModel& model) {
  std::vector<WaveguideModel> strings;
  for (const KeyModel& key : model.keys) strings.push_back(key.string);
  for (const KeyModel& key : model.keys)
    strings.push_back(key.side_taps.empty() ? WaveguideModel{} : key.string);
  return strings;
}

}  // namespace

Piano::Piano(PianoModel model)
    : model_(std::move(model)),
      switch_pedal_(model_.pedal_kind, model_.rate_hz),
      strings_(string_models(model_)),
      sympathetic_(model_.sympathetic),
      diffuse_(model_.rate_hz, model_.board_decay_scale, model_.seed),
      delayed_(model_.rate_hz),
      pedal_ring_(model_.pedal_ring_t60_s, model_.keys[kPianoKeys / 2].damper.decay_per_s, model_.rate_hz),
      board_(model_.board),
      low_knocks_(reduced_rate_decimation(model_.rate_hz)),
      ticks_per_hop_(reduced_rate_decimation(model_.rate_hz)),
      string_modes_(ticks_per_hop_ * kTickFrames, kMidiChannels),
      knock_modes_(kTickFrames, kMidiChannels),
      bridge_meter_(4 * ticks_per_hop_ * kTickFrames, model_.rate_hz),
      fading_force_((ticks_per_hop_ + 1) * kTickFrames),
      random_(model_.seed),
      ticks_per_prune_(std::max(1, static_cast<int>(kPruneIntervalS * model_.rate_hz / kTickFrames))) {
  diffuse_.set_rise(model_.knock_noise_rise_s, model_.rate_hz);
  voices_.reserve(kPianoKeys);
  for (int key = 0; key < kPianoKeys; ++key) {
    voices_.emplace_back(model_.keys[key], model_.rate_hz, KnockParts(model_.keys[key].knock, model_.rate_hz),
                         model_.board_decay_scale);
    dampers_[key] = Damper(model_.keys[key].damper, model_.rate_hz);
    sympathetic_.set_damper(key, dampers_[key].amount());
  }
  warm_up();
}

// Otherwise the first chord would page the kernels in, on the audio thread.
void Piano::warm_up() noexcept {
  std::array<float, kTickFrames> left, right;
  for (int key = 0; key < kPianoKeys; key += 5) note_on(0, kLowestPianoKey + key, 64);
  tick();
  process(left.data(), right.data(), kTickFrames);
  ticks_ = hop_frame_ = 0;
  reset();
  random_ = Random(model_.seed);
}

void Piano::note_off(int channel, int note, float velocity) noexcept {
  silent_ticks_ = 0;
  action_.set_time(now_s());
  const int key = action_.release(channel, note);
  if (key < 0) return;
  moving_dampers_.set(key);
  dampers_[key].set_release_velocity(velocity);
  const float speed = dampers_[key].speed(),
              strength = trim_.key_noise_gain * speed * controls_->share(channel);
  diffuse_.add(model_.keys[key].release_noise, strength * strength);
  delayed_.add(model_.later_release_noise, strength * strength, 1 / std::sqrt(speed));
  busy_until_tick_ = ticks_ + static_cast<long>(kMechanismSettlesS * model_.rate_hz / kTickFrames);
}

void Piano::release_keys(int channel) noexcept {
  for (int note = 0; note < kMidiKeys; ++note) {
    while (action_.key_held_by(channel, note) >= 0) note_off(channel, note, 0);
  }
}

void Piano::set_pedal(Pedal pedal, float depth) noexcept {
  silent_ticks_ = 0;
  if (std::exchange(pedals_[static_cast<int>(pedal)], depth) == depth) return;
  if (pedal == Pedal::kSustain) move_sustain(depth);
  if (pedal == Pedal::kSostenuto) {
    action_.set_sostenuto(depth);
    moving_dampers_ = KeySet::all();
  }
  busy_until_tick_ = ticks_ + static_cast<long>(kMechanismSettlesS * model_.rate_hz / kTickFrames);
}

void Piano::move_sustain(float depth) noexcept {
  const float lift = damper_lift(depth, model_.pedal_travel);
  if (lift != action_.sustain_lift()) moving_dampers_ = KeySet::all();
  action_.set_sustain_lift(lift);
  switch_pedal_.move(depth, lift);
  const PedalMotion::Stroke stroke = pedal_motion_.move(depth, now_s());
  if (stroke.direction == PedalMotion::Stroke::Direction::kNone) return;
  const bool is_down = stroke.direction == PedalMotion::Stroke::Direction::kDown;
  const float strength = trim_.pedal_noise_gain * stroke.speed, power = strength * strength;
  diffuse_.add(is_down ? model_.pedal_down_noise : model_.pedal_up_noise, power);
  delayed_.add(is_down ? model_.later_pedal_down_noise : model_.later_pedal_up_noise, power, 1);
  if (!is_down) return;
  sympathetic_.brush(trim_.resonance * strength, random_);
  DiffuseBandGains power_gains;
  power_gains.fill(trim_.resonance * trim_.resonance * power);
  pedal_ring_.add(model_.pedal_ring_noise, power_gains);
}

void Piano::revoice(const LiveVoicing& wanted, const LiveVoicing& compiled) noexcept {
  const float old_speed = std::exchange(trim_, wanted.beyond(compiled)).damper_speed;
  sympathetic_.set_knock_drive(trim_.resonance);
  if (trim_.damper_speed == old_speed) return;
  for (Damper& damper : dampers_) damper.set_scale(trim_.damper_speed);
  moving_dampers_ = KeySet::all();
}

void Piano::set_bend(int channel, float semitones) noexcept {
  silent_ticks_ = 0;
  bends_[channel] = semitones;
  is_bending_ = true;
}

float Piano::wanted_semitones(int key) const noexcept {
  constexpr float kWidestBend = 24;
  const KeyPitch& pitch = pitches_[key];
  const float tuning =
      controls_->tuning_semitones(pitch.channel, key + kLowestPianoKey - pitch.transposition);
  return std::clamp(bends_[pitch.channel] + tuning - static_cast<float>(pitch.transposition), -kWidestBend,
                    kWidestBend);
}

bool Piano::bend_key(int key, float semitones) noexcept {
  if (std::exchange(pitches_[key].string_semitones, semitones) == semitones) return false;
  strings_.bend(key, ratio_of(semitones));
  if (voices_[key].has_side()) strings_.bend(side_of(key), ratio_of(semitones));
  voices_[key].bend(ratio_of(semitones));
  bent_in_hop_.set(key);
  return true;
}

// Retuning is slow, so a wide chord takes a few ticks to follow the wheel. A tuning message is noticed within
// a hop.
void Piano::follow_bends() noexcept {
  if (!std::exchange(is_bending_, false) && hop_frame_ != 0) return;
  int bent = 0;
  for (const KeySet keys : {ringing_.from(next_key_to_bend_), ringing_.under(next_key_to_bend_)}) {
    for (const int key : keys) {
      if (!follow_bend(key) || ++bent < kBendsPerTick) continue;
      next_key_to_bend_ = (key + 1) % kPianoKeys;
      is_bending_ = true;
      return;
    }
  }
}

void Piano::bend_free_strings(int key, float semitones) noexcept {
  if (std::exchange(pitches_[key].sympathetic_semitones, semitones) != semitones)
    sympathetic_.bend(key, ratio_of(semitones));
}

void Piano::reset() noexcept {
  silent_ticks_ = 0;
  action_.release_all();
  for (int key = 0; key < kPianoKeys; ++key) {
    voices_[key].reset();
    strings_.sleep(key);
    strings_.sleep(side_of(key));
    dampers_[key].settle(action_.lift(key));
    sympathetic_.set_damper(key, dampers_[key].amount());
  }
  sympathetic_.reset();
  diffuse_.reset();
  delayed_.reset();
  pedal_ring_.reset();
  switch_pedal_.reset();
  low_knocks_.reset();
  string_modes_.reset();
  knock_modes_.reset();
  bridge_meter_.reset();
  has_fading_force_ = false;
  ringing_ = in_waveguides_ = knocking_ = in_knock_resonators_ = hidden_ = to_take_over_ = just_pressed_ =
      waiting_ = {};
  board_.reset();
  busy_until_tick_ = ticks_;
}

// While a key rings for one part, another part's pedals leave it alone.
float Piano::lift_of(int key) const noexcept {
  if (!voices_[key].string_rings() || action_.is_down(key)) return action_.lift(key);
  const int channel = pitches_[key].channel;
  if (action_.is_held(key) && controls_->is_reached(Pedal::kSostenuto, channel)) return 1;
  return controls_->is_reached(Pedal::kSustain, channel) ? action_.sustain_lift() : 0;
}

void Piano::move_dampers() noexcept {
  const bool pedals_reach_all = controls_->pedals_reach_all();
  if (!pedals_reach_all) moving_dampers_ = KeySet::all();
  for (const int key : moving_dampers_) {
    Damper& damper = dampers_[key];
    const float contact = damper.contact();

    const bool is_cleared = switch_pedal_.clears(key, action_.is_held(key), damper.decay_per_s());
    if (damper.tick(is_cleared         ? 0
                    : pedals_reach_all ? action_.lift(key)
                                       : lift_of(key)) &&
        voices_[key].string_rings()) {
      const float strength = trim_.damper_noise_gain *
                             std::min(1.0F, voices_[key].level() / kLevelOfFullDamperNoise) * damper.speed();
      diffuse_.scale_bursts(controls_->share(pitches_[key].channel));
      diffuse_.add(model_.keys[key].damper_noise, strength * strength);
    }
    sympathetic_.set_damper(key, damper.amount());
    damped_.set(key, damper.amount() > 0);
    if (pedals_reach_all && !is_cleared && damper.contact() == contact) moving_dampers_.set(key, false);
  }
  diffuse_.scale_bursts(1);
  switch_pedal_.tick();
}

void Piano::tick_knocks() noexcept {
  for (const int key : knocking_) {
    diffuse_.scale_bursts(controls_->share(pitches_[key].channel));
    if (!voices_[key].tick_knock(dampers_[key].amount(), diffuse_, random_)) knocking_.set(key, false);
    in_knock_resonators_.set(key, voices_[key].knock_resonators_ring());
  }
  diffuse_.scale_bursts(1);
}

// A held key may outlast what masks it now, but the other strings are damped no sooner than one whose key is
// up. Channels with gains of their own may be turned down apart.
bool Piano::is_masked(int key) const noexcept {
  if (!ringing_.has(key) || hidden_.has(key) || action_.is_held(key) || voices_[key].is_blown() ||
      controls_->bus_count() > 1)
    return false;
  const double omega = model_.keys[key].string.omega * ratio_of(pitches_[key].string_semitones);
  return hides_string(bridge_meter_, static_cast<float>(omega * model_.rate_hz / kTwoPi),
                      voices_[key].level());
}

void Piano::prune(int key) noexcept {
  const float damper = dampers_[key].amount();
  const float masking_floor = kHiddenByLoudestKey * loudest_level_;
  if (ringing_.has(key) || knocking_.has(key)) {
    KeyVoice& voice = voices_[key];
    const bool is_background = voice.level() < kBackgroundShare * loudest_level_;
    voice.prune(strings_[key], string_damper(key),
                is_background ? kHiddenInBackground * loudest_level_ : masking_floor);
    if (!voice.string_rings()) {
      ringing_.set(key, false);
      in_waveguides_.set(key, false);
      strings_.sleep(key);
      strings_.sleep(side_of(key));
    }
    masked_turns_[key] = is_masked(key) ? masked_turns_[key] + 1 : 0;
    if (masked_turns_[key] >= kMaskedTurnsToHide) hidden_.set(key);
  }
  sympathetic_.prune(key, damper > 0.5F ? std::max(kInaudible, masking_floor) : kInaudible);
  bend_free_strings(key, wanted_semitones(key));
}

void Piano::tick() noexcept {
  hop_frame_ = static_cast<int>(ticks_ % ticks_per_hop_) * kTickFrames;
  if (is_at_rest()) {
    ++ticks_;
    return;
  }
  if (!just_pressed_.empty()) strike_new_keys();
  move_dampers();
  tick_knocks();
  sympathetic_.tick(random_);
  delayed_.tick(diffuse_);
  pedal_ring_.tick(trim_.damper_speed * (1 - action_.sustain_lift()), diffuse_);
  diffuse_.tick();
  for (const int key : in_waveguides_) voices_[key].tick();
  for (const int key : (ringing_ & (damped_ | hidden_ | bent_in_hop_)).without(in_waveguides_))
    voices_[key].tick_free_partials(string_damper(key));
  follow_bends();
  if (hop_frame_ == 0) start_hop();
  strike_waiting_keys();

  // The keys take turns at being measured, which spreads the cost over the ticks.
  const int turn = static_cast<int>(ticks_++ % ticks_per_prune_);
  if (turn == 0) {
    loudest_level_ = 0;
    for (const int key : ringing_) loudest_level_ = std::max(loudest_level_, voices_[key].level());
    board_.prune(kInaudible);
    bridge_meter_.measure();
  }
  for (int key = turn; key < kPianoKeys; key += ticks_per_prune_) prune(key);
  silent_ticks_ = is_silent() ? silent_ticks_ + 1 : 0;
}

bool Piano::is_silent() const noexcept {
  if (is_at_rest()) return true;
  return ticks_ >= busy_until_tick_ && (ringing_ | knocking_ | just_pressed_ | waiting_).empty() &&
         string_modes_.is_silent() && knock_modes_.is_silent() && diffuse_.is_silent() &&
         delayed_.is_silent() && sympathetic_.is_silent() && board_.is_silent();
}

void Piano::describe(Activity& activity) const noexcept {
  activity.pedal_depth = pedals_;
  for (int key = 0; key < kPianoKeys; ++key) {
    activity.key_down[key + kLowestPianoKey] = action_.is_down(key);
    activity.string_level[key + kLowestPianoKey] = ringing_.has(key) ? voices_[key].level() : 0;
    activity.sympathetic_level[key + kLowestPianoKey] = sympathetic_.level(key);
  }
}

}  // namespace aliquot
