#include "engine/piano/key_voice.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/piano/hardness.h"
#include "engine/strings/dynamic_range.h"

namespace aliquot {
namespace {

constexpr float kHiddenByOwnString = 5e-4F;  // -66 dB.
constexpr double kTouchTailS = 0.006;        // The lowest shelf has died by then.
constexpr float kSpeedScatter = 0.015F;
constexpr float kFeltScatter = 0.06F;

}  // namespace

KeyVoice::KeyVoice(const KeyModel& model, double rate_hz)
    : KeyVoice(model, rate_hz, KnockParts(model.knock), 1) {}

KeyVoice::KeyVoice(const KeyModel& model, double rate_hz, KnockParts knock, double board_decay_scale)
    : model_(&model),
      rate_hz_(rate_hz),
      hammer_(model.hammer, rate_hz),
      touch_(rate_hz),
      knock_model_(std::move(knock)),
      parts_(model, knock_model_.full_rate),
      side_partials_(model.side_taps),
      attack_{BurstFilter(model.attack_taps[0]), BurstFilter(model.attack_taps[1])},
      low_knock_(knock_model_.reduced_rate) {
  for (int stage = 0; stage < KnockParts::kStringStages; ++stage) {
    string_noise_[stage] =
        StringNoise(kDiffuseT60s[KnockParts::kFirstStringStage + stage] * board_decay_scale,
                    model.damper.decay_per_s, rate_hz);
  }
}

void KeyVoice::strike(const Blow& blow, DiffuseNoise& diffuse, Random& random) noexcept {
  prefetch(std::span(this, 1));
  prefetch(model_->touch);
  parts_.knock.prefetch(knock_model_.full_rate);
  low_knock_.prefetch(knock_model_.reduced_rate);
  new_share_ = 1;
  if (string_rings_) absorb_ringing(blow.speed_m_s);
  const float speed_scatter = std::exp(kSpeedScatter * blow.variation * random.bipolar());
  const float felt_octaves =
      kFeltScatter * blow.variation * random.bipolar() + model_->soft_pedal.felt_octaves * blow.soft_pedal;
  hammer_.strike(blow.speed_m_s * speed_scatter,
                 std::exp2(felt_octaves) * felt_scale_of_hardness(model_->hammer, blow.hardness));
  const TouchGainsDb touch_db = stretched_touch_at(model_->touch, blow.velocity, blow.dynamic_range);
  touch_.start(touch_db);
  parts_.partials.transpose(blow.bend_ratio);
  side_partials_.transpose(blow.bend_ratio);
  for (BurstFilter& channel : attack_) channel.transpose(blow.bend_ratio);
  motion_.string_drive = 1 - model_->soft_pedal.string_loss * blow.soft_pedal;
  motion_.beat_drive = 1 - model_->soft_pedal.beat_loss * blow.soft_pedal;
  motion_.phantom_drive = blow.strength * motion_.string_drive;
  motion_.touch_tail_frames = static_cast<int>(kTouchTailS * rate_hz_);
  motion_.last_speed_m_s = blow.speed_m_s;
  motion_.peak_level = 0;
  string_rings_ = true;
  strike_knock(blow, diffuse, random);
  plan_clatter(blow);
}

// Felt pressed on a ringing string damps it for one round trip, which keeps repeated notes from piling
// up. A blow that is weak against the ringing barely touches it.
void KeyVoice::absorb_ringing(float speed_m_s) noexcept {
  const float share_left = motion_.peak_level > 0 ? level_ / motion_.peak_level : 1;
  const float firmness = std::min(1.0F, speed_m_s / (motion_.last_speed_m_s * share_left + 1e-6F));
  new_share_ = firmness;
  motion_.contact_ticks = 2 + static_cast<int>(kTwoPi / model_->string.omega / kTickFrames);
  const double contact_s = motion_.contact_ticks * kTickFrames / rate_hz_;
  motion_.contact_damper = static_cast<float>(model_->restrike_loss_nepers * firmness * firmness /
                                              (model_->damper.decay_per_s * contact_s));
}

void KeyVoice::strike_knock(const Blow& blow, DiffuseNoise& diffuse, Random& random) noexcept {
  TouchGainsDb touch_db = stretched_touch_at(model_->knock.touch, blow.velocity, blow.dynamic_range);
  for (int band = 0; band < kTouchBands; ++band)
    touch_db[band] += blow.hardness * kKnockTiltDbPerOctave * static_cast<float>(band);
  const float gain = blow.knock_gain * motion_.string_drive;
  jolt_ = model_->jolt * gain * std::pow(10.0F, touch_db[1] / 20);
  parts_.knock.strike(knock_model_.full_rate, touch_db, gain, blow.variation, diffuse, random);
  low_knock_.strike(knock_model_.reduced_rate, touch_db, gain, blow.variation, diffuse, random);
  for (int stage = 0; stage < KnockParts::kStringStages; ++stage)
    string_noise_[stage].add(knock_model_.string_noise[stage], parts_.knock.noise_gains());
  damper_ = 0;
}

void KeyVoice::plan_clatter(const Blow& blow) noexcept {
  ticks_to_clatter_ = 0;
  const std::vector<ClatterPoint>& points = model_->clatter;
  if (points.empty()) return;
  const auto next = std::ranges::upper_bound(points, blow.velocity, {}, &ClatterPoint::velocity);
  const ClatterPoint &below = next == points.begin() ? *next : *(next - 1),
                     &above = next == points.end() ? below : *next;
  const float share =
      &below == &above ? 0 : (blow.velocity - below.velocity) / (above.velocity - below.velocity);
  clatter_ = blow;
  clatter_.knock_gain *= std::lerp(below.gain, above.gain, share);
  if (clatter_.knock_gain == 0) return;
  // The louder of the two decides the time.
  const float delay_s = (1 - share) * below.gain > share * above.gain ? below.delay_s : above.delay_s;
  ticks_to_clatter_ = 1 + static_cast<int>(delay_s * rate_hz_ / kTickFrames);
}

bool KeyVoice::tick_knock(float damper, DiffuseNoise& diffuse, Random& random) noexcept {
  if (ticks_to_clatter_ > 0 && --ticks_to_clatter_ == 0) strike_knock(clatter_, diffuse, random);
  damper_ = damper;
  for (StringNoise& noise : string_noise_) noise.tick(damper, diffuse);
  return ticks_to_clatter_ > 0 || knock_rings() ||
         !std::ranges::all_of(string_noise_, &StringNoise::is_silent);
}

void KeyVoice::bend(double ratio) noexcept { parts_.bend(ratio); }

void KeyVoice::excite(Waveguide& string, float damper, ResonatorMix& bridge, int frames) noexcept {
  const float* force = motion_.touch_tail_frames > 0 ? force_.data() : nullptr;
  if (force != nullptr) {
    for (int t = 0; t < frames; ++t) phantom_force_[t] = force[t] * motion_.phantom_drive;
  }
  const bool driven = force != nullptr || parts_.partials.is_active();
  if (driven) {
    parts_.partials.process(force, string.block.data(), frames);
    for (int t = 0; t < frames; ++t) {
      beat_force_[t] = string.block[t] * motion_.beat_drive;
      string.block[t] *= motion_.string_drive;
    }
  } else {
    string.block = {};
  }
  string.count_force(driven, frames);
  if (motion_.contact_ticks > 0) damper += motion_.contact_damper;
  string.set_damper(motion_.string_damper = damper);
  parts_.ring(driven ? beat_force_.data() : nullptr, force != nullptr ? phantom_force_.data() : nullptr,
              damper, bridge, frames);
}

void KeyVoice::excite_side(Waveguide& side, int frames) noexcept {
  const float* force = motion_.touch_tail_frames > 0 ? force_.data() : nullptr;
  const bool driven = force != nullptr || side_partials_.is_active();
  if (driven) {
    side_partials_.process(force, side.block.data(), frames);
    for (int t = 0; t < frames; ++t) side.block[t] *= motion_.string_drive;
  } else {
    side.block = {};
  }
  side.count_force(driven, frames);
  side.set_damper(motion_.string_damper);
}

void KeyVoice::attack_into(float* left, float* right, int frames) noexcept {
  const float* force = motion_.touch_tail_frames > 0 ? force_.data() : nullptr;
  if (model_->attack_taps[0].empty() || (force == nullptr && !attack_[0].is_active())) return;
  Block wave;
  for (std::size_t side = 0; side < 2; ++side) {
    attack_[side].process(force, wave.data(), frames);
    float* output = side == 0 ? left : right;
    for (int t = 0; t < frames; ++t) output[t] += motion_.string_drive * wave[t];
  }
}

void KeyVoice::tick() noexcept {
  if (motion_.contact_ticks > 0) --motion_.contact_ticks;
  if (motion_.touch_tail_frames > 0 && !hammer_.in_contact()) motion_.touch_tail_frames -= kTickFrames;
}

void KeyVoice::prune(const Waveguide& string, float damper, float masking_floor) noexcept {
  const float passing_floor = std::max(kInaudible, masking_floor);
  parts_.knock.modes.prune(passing_floor);
  low_knock_.modes.prune(passing_floor);
  if (!string_rings_) return;
  const float floor = damper > 0.5F ? passing_floor : kInaudible;
  // Resonators are measured by their peak, and the waveguide by its root mean square.
  const float string_level = string.level() * std::numbers::sqrt2_v<float>;
  if (motion_.touch_tail_frames > 0 || parts_.partials.is_active()) {
    level_ = std::max(level_, string_level);
    return;
  }
  const float resonator_floor = std::max(floor, kHiddenByOwnString * std::min(level_, string_level));
  level_ =
      std::hypot(string_level, parts_.beats.prune(resonator_floor), parts_.phantoms.prune(resonator_floor));
  motion_.peak_level = std::max(motion_.peak_level, level_);
  if (level_ < floor) silence_string();
}

void KeyVoice::silence_string() noexcept {
  hammer_.reset();
  parts_.partials.reset();
  side_partials_.reset();
  for (BurstFilter& channel : attack_) channel.reset();
  parts_.beats.reset();
  parts_.phantoms.reset();
  motion_ = {};
  level_ = 0;
  string_rings_ = false;
}

void KeyVoice::reset() noexcept {
  silence_string();
  parts_.knock.modes.reset();
  low_knock_.modes.reset();
  for (StringNoise& noise : string_noise_) noise.reset();
  ticks_to_clatter_ = 0;
}

void KeyVoice::copy_state(const KeyVoice& other) noexcept {
  if (other.hammer_.in_contact()) hammer_.continue_from(other.hammer_);
  touch_ = other.touch_;
  parts_.copy_state(other.parts_, beat_gain_between(other.model_->string, model_->string));
  side_partials_.copy_state(other.side_partials_);
  for (std::size_t side = 0; side < 2; ++side) attack_[side].copy_state(other.attack_[side]);
  low_knock_.modes.copy_state(other.low_knock_.modes);
  for (int stage = 0; stage < KnockParts::kStringStages; ++stage)
    string_noise_[stage].copy_state(other.string_noise_[stage]);
  clatter_ = other.clatter_;
  ticks_to_clatter_ = other.ticks_to_clatter_;
  damper_ = other.damper_;
  motion_ = other.motion_;
  level_ = other.level_;
  string_rings_ = other.string_rings_;
}

}  // namespace aliquot
