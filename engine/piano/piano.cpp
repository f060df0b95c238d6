#include "engine/piano/piano.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace aliquot {
namespace {

constexpr float kSlowestSoundingVelocity = 2;  // A slower key lifts its damper, but its hammer falls short.
constexpr float kWidestBendAtStrike = 2.01F;   // Past this the nearest key is struck instead.
constexpr int kBendsPerTick = 8;
constexpr double kPruneIntervalS = 0.03;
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

float at_velocity(const std::array<float, kMidiKeys + 1>& table, float velocity) noexcept {
  const float clamped = std::clamp(velocity, 0.0F, kMidiKeys - 0.001F);
  const int below = static_cast<int>(clamped);
  return std::lerp(table[below], table[below + 1], clamped - static_cast<float>(below));
}

double ratio_of(float semitones) noexcept { return std::exp2(semitones / 12.0); }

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
  ticks_ = 0;
  reset();
  random_ = Random(model_.seed);
}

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
  sympathetic_.set_damper(key, 0);
  pitches_[key].channel = channel;
  pitches_[key].transposition = key + kLowestPianoKey - note;
  if (velocity < kSlowestSoundingVelocity) return;

  follow_bend(key);
  strings_.wake(key);
  if (voices_[key].has_side()) strings_.wake(side_of(key));
  float speed_m_s = at_velocity(model_.hammer_speeds_m_s, velocity);
  speed_m_s *= std::pow(speed_m_s / model_.reference_speed_m_s, trim_.dynamic_range - 1);
  diffuse_.scale_bursts(controls_->share(channel));
  voices_[key].strike(
      {.velocity = velocity,
       .speed_m_s = speed_m_s,
       .strength = speed_m_s / model_.reference_speed_m_s,
       .knock_gain =
           trim_.knock_gain * std::pow(at_velocity(model_.knock_gains, velocity), trim_.dynamic_range),
       .soft_pedal =
           controls_->is_reached(Pedal::kSoft, channel) ? pedals_[static_cast<int>(Pedal::kSoft)] : 0,
       .variation = model_.variation,
       .bend_ratio = ratio_of(pitches_[key].string_semitones),
       .hardness = trim_.hammer_hardness,
       .dynamic_range = trim_.dynamic_range},
      diffuse_, random_);
  diffuse_.scale_bursts(1);
  knock_is_busy_[key] = true;
  sympathetic_.strike(key, voices_[key].new_share());
  sympathetic_.jolt(key, voices_[key].jolt() * resonance_share(key));
}

void Piano::note_off(int channel, int note, float velocity) noexcept {
  silent_ticks_ = 0;
  action_.set_time(now_s());
  const int key = action_.release(channel, note);
  if (key < 0) return;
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
  if (pedal == Pedal::kSostenuto) action_.set_sostenuto(depth);
  busy_until_tick_ = ticks_ + static_cast<long>(kMechanismSettlesS * model_.rate_hz / kTickFrames);
}

void Piano::move_sustain(float depth) noexcept {
  action_.set_sustain_lift(damper_lift(depth, model_.pedal_travel));
  switch_pedal_.move(depth, action_.sustain_lift());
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
}

void Piano::set_bend(int channel, float semitones) noexcept {
  silent_ticks_ = 0;
  bends_[channel] = semitones;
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
  return true;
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
  board_.reset();
  busy_until_tick_ = ticks_;
}

bool Piano::take_over(const Instrument& previous) noexcept {
  const auto* other = dynamic_cast<const Piano*>(&previous);
  if (other == nullptr || other->model_.rate_hz != model_.rate_hz || other->model_.lineage != model_.lineage)
    return false;
  for (int key = 0; key < kPianoKeys; ++key) {
    if (!other->voices_[key].string_rings()) continue;
    if (!model_.keys[key].mapped || model_.keys[key].source_key != other->model_.keys[key].source_key ||
        voices_[key].has_side() != other->voices_[key].has_side())
      return false;
    bend_key(key, other->pitches_[key].string_semitones);
  }
  if (!strings_.can_take_over(other->strings_, GuideBudget(model_.rate_hz))) return false;

  strings_.take_over(other->strings_);
  action_ = other->action_;
  pedal_motion_ = other->pedal_motion_;
  switch_pedal_.copy_state(other->switch_pedal_);
  bends_ = other->bends_;
  masking_floor_ = other->masking_floor_;
  knock_is_busy_ = other->knock_is_busy_;
  pedals_ = other->pedals_;
  if (model_.seed == other->model_.seed) random_ = other->random_;
  ticks_ = other->ticks_;
  busy_until_tick_ = other->busy_until_tick_;
  for (int key = 0; key < kPianoKeys; ++key) {
    pitches_[key].channel = other->pitches_[key].channel;
    pitches_[key].transposition = other->pitches_[key].transposition;
    const float semitones = other->pitches_[key].sympathetic_semitones;
    if (std::exchange(pitches_[key].sympathetic_semitones, semitones) != semitones)
      sympathetic_.bend(key, ratio_of(semitones));
    dampers_[key].copy_state(other->dampers_[key]);

    voices_[key].copy_state(other->voices_[key]);
  }
  sympathetic_.copy_state(other->sympathetic_);
  diffuse_.copy_state(other->diffuse_);
  pedal_ring_.copy_state(other->pedal_ring_);
  low_knocks_.copy_state(other->low_knocks_);
  board_.copy_state(other->board_);
  return true;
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
  for (int key = 0; key < kPianoKeys; ++key) {
    Damper& damper = dampers_[key];
    const float damping_per_s = damper.amount() * static_cast<float>(model_.keys[key].damper.decay_per_s);
    const bool is_cleared = switch_pedal_.clears(key, action_.is_held(key), damping_per_s);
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
    if (!knock_is_busy_[key]) continue;
    diffuse_.scale_bursts(controls_->share(pitches_[key].channel));
    knock_is_busy_[key] = voices_[key].tick_knock(damper.amount(), diffuse_, random_);
  }
  diffuse_.scale_bursts(1);
  switch_pedal_.tick();
}

void Piano::prune(int key) noexcept {
  const float damper = dampers_[key].amount();
  const float loudest = masking_floor_ / kHiddenByLoudestKey;
  const bool is_background = voices_[key].level() < kBackgroundShare * loudest;
  voices_[key].prune(strings_[key], damper, is_background ? kHiddenInBackground * loudest : masking_floor_);
  if (!voices_[key].string_rings()) {
    strings_.sleep(key);
    strings_.sleep(side_of(key));
  }
  sympathetic_.prune(key, damper > 0.5F ? std::max(kInaudible, masking_floor_) : kInaudible);
  const float semitones = wanted_semitones(key);
  if (std::exchange(pitches_[key].sympathetic_semitones, semitones) != semitones) {
    sympathetic_.bend(key, ratio_of(semitones));
  }
}

void Piano::tick() noexcept {
  if (is_at_rest()) {
    ++ticks_;
    return;
  }
  move_dampers();
  sympathetic_.tick(random_);
  delayed_.tick(diffuse_);
  pedal_ring_.tick(trim_.damper_speed * (1 - action_.sustain_lift()), diffuse_);
  diffuse_.tick();
  // Retuning is slow, so a wide chord takes a few ticks to follow the wheel.
  for (int visited = 0, bent = 0; visited < kPianoKeys && bent < kBendsPerTick; ++visited) {
    const int key = next_key_to_bend_;
    next_key_to_bend_ = key + 1 < kPianoKeys ? key + 1 : 0;
    if (voices_[key].string_rings() && follow_bend(key)) ++bent;
  }
  for (KeyVoice& voice : voices_) voice.tick();

  // The keys take turns at being measured, which spreads the cost over the ticks.
  const int turn = static_cast<int>(ticks_++ % ticks_per_prune_);
  if (turn == 0) {
    masking_floor_ = kHiddenByLoudestKey * std::ranges::max_element(voices_, {}, &KeyVoice::level)->level();
    board_.prune(kInaudible);
  }
  for (int key = turn; key < kPianoKeys; key += ticks_per_prune_) prune(key);
  silent_ticks_ = is_silent() ? silent_ticks_ + 1 : 0;
}

bool Piano::is_silent() const noexcept {
  if (is_at_rest()) return true;
  const auto rings = [](const KeyVoice& voice) { return voice.string_rings() || voice.knock_rings(); };
  return ticks_ >= busy_until_tick_ && std::ranges::none_of(voices_, rings) && diffuse_.is_silent() &&
         delayed_.is_silent() && sympathetic_.is_silent() && board_.is_silent();
}

void Piano::describe(Activity& activity) const noexcept {
  activity.pedal_depth = pedals_;
  for (int key = 0; key < kPianoKeys; ++key) {
    activity.key_down[key + kLowestPianoKey] = action_.is_down(key);
    activity.string_level[key + kLowestPianoKey] = voices_[key].level();
    activity.sympathetic_level[key + kLowestPianoKey] = sympathetic_.level(key);
  }
}

}  // namespace aliquot
