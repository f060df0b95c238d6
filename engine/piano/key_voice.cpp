#include "engine/piano/key_voice.h"

#include <algorithm>
#include <cmath>

namespace aliquot {
namespace {

constexpr float kHiddenByOwnString = 5e-4F;  // -66 dB.
constexpr double kTouchTailS = 0.006;        // The lowest shelf has died by then.
constexpr float kRestrikeLossNepers = 0.6F;  // What an equal blow's felt takes from the ringing string.
constexpr float kSpeedScatter = 0.015F;
constexpr float kFeltScatter = 0.06F;

// The shifted action strikes with unworn felt and misses a string, which then rings out of phase
// with the others: less prompt sound, and more of the unison's other modes (Weinreich, 1977).
constexpr float kSoftPedalFeltOctaves = -1.2F;
constexpr float kSoftPedalStringLoss = 0.33F;
constexpr float kSoftPedalBeatLoss = 0.08F;

}  // namespace

KeyVoice::KeyVoice(const KeyModel& model, double rate_hz)
    : model_(&model), rate_hz_(rate_hz), hammer_(model.hammer, rate_hz), touch_(rate_hz), parts_(model) {}

void KeyVoice::strike(const Blow& blow, DiffuseNoise& diffuse, Random& random) noexcept {
  prefetch(std::span(this, 1));
  prefetch(model_->touch);
  parts_.knock.prefetch(model_->knock);
  if (string_rings_) absorb_ringing(blow.speed_m_s);
  const float speed_scatter = std::exp(kSpeedScatter * blow.variation * random.bipolar());
  const float felt_octaves =
      kFeltScatter * blow.variation * random.bipolar() + kSoftPedalFeltOctaves * blow.soft_pedal;
  hammer_.strike(blow.speed_m_s * speed_scatter, std::exp2(felt_octaves));
  const TouchGainsDb touch_db = touch_at(model_->touch, blow.velocity);
  touch_.start(touch_db);
  parts_.partials.transpose(blow.bend_ratio);
  motion_.string_drive = 1 - kSoftPedalStringLoss * blow.soft_pedal;
  motion_.beat_drive = 1 - kSoftPedalBeatLoss * blow.soft_pedal;
  motion_.phantom_drive = blow.strength * motion_.string_drive;
  motion_.touch_tail_frames = static_cast<int>(kTouchTailS * rate_hz_);
  motion_.last_speed_m_s = blow.speed_m_s;
  motion_.peak_level = 0;
  string_rings_ = true;
  strike_knock(blow, diffuse, random);
}

// Felt pressed on a ringing string damps it for one round trip, which keeps repeated notes from piling
// up. A blow that is weak against the ringing barely touches it.
void KeyVoice::absorb_ringing(float speed_m_s) noexcept {
  const float share_left = motion_.peak_level > 0 ? level_ / motion_.peak_level : 1;
  const float firmness = std::min(1.0F, speed_m_s / (motion_.last_speed_m_s * share_left + 1e-6F));
  motion_.contact_ticks = 2 + static_cast<int>(kTwoPi / model_->string.omega / kTickFrames);
  const double contact_s = motion_.contact_ticks * kTickFrames / rate_hz_;
  motion_.contact_damper = static_cast<float>(kRestrikeLossNepers * firmness * firmness /
                                              (model_->damper.decay_per_s * contact_s));
}

void KeyVoice::strike_knock(const Blow& blow, DiffuseNoise& diffuse, Random& random) noexcept {
  const TouchGainsDb touch_db = touch_at(model_->knock.touch, blow.velocity);
  const float gain = blow.knock_gain * motion_.string_drive;
  jolt_ = model_->jolt * gain * std::pow(10.0F, touch_db[1] / 20);
  parts_.knock.strike(model_->knock, touch_db, gain, blow.variation, diffuse, random);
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
  string.set_damper(damper);
  parts_.ring(driven ? beat_force_.data() : nullptr, force != nullptr ? phantom_force_.data() : nullptr,
              damper, bridge, frames);
}

void KeyVoice::tick() noexcept {
  if (motion_.contact_ticks > 0) --motion_.contact_ticks;
  if (motion_.touch_tail_frames > 0 && !hammer_.in_contact()) motion_.touch_tail_frames -= kTickFrames;
}

void KeyVoice::prune(const Waveguide& string, float damper, float masking_floor) noexcept {
  const float passing_floor = std::max(kInaudible, masking_floor);
  parts_.knock.modes.prune(passing_floor);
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
  parts_.beats.reset();
  parts_.phantoms.reset();
  motion_ = {};
  level_ = 0;
  string_rings_ = false;
}

void KeyVoice::reset() noexcept {
  silence_string();
  parts_.knock.modes.reset();
}

void KeyVoice::copy_state(const KeyVoice& other) noexcept {
  if (other.hammer_.in_contact()) hammer_.continue_from(other.hammer_);
  touch_ = other.touch_;
  parts_.copy_state(other.parts_, beat_gain_between(other.model_->string, model_->string));
  motion_ = other.motion_;
  level_ = other.level_;
  string_rings_ = other.string_rings_;
}

}  // namespace aliquot
