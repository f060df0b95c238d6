#include "engine/piano/key_voice.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/piano/hardness.h"
#include "engine/strings/dynamic_range.h"

namespace aliquot {
namespace {

constexpr float kHiddenByOwnString = 5e-4F;  // -66 dB.

// The lowest shelf has died by then. A hard blow has the treble to hide the step of an earlier end.
constexpr double kTouchTailS = 0.006, kHardTouchTailS = 0.0025;
constexpr double kHardStrength = 1.5;

constexpr float kSpeedScatter = 0.015F;
constexpr float kFeltScatter = 0.06F;

// A hop follows a decay in straight lines. By this age, a mode that dies too fast for that is too weak for it
// to matter: at any decay rate the error is 69 dB under the mode's start.
constexpr double kFreeAfterS = 0.04;

constexpr std::size_t kPartialFilters = 0, kAttackFilters = 1;

int ticks_to_freedom(double rate_hz) noexcept {
  return static_cast<int>(kFreeAfterS * rate_hz / kTickFrames);
}

void scale_block(const std::array<float, kTickFrames>& __restrict from, float gain,
                 std::array<float, kTickFrames>& __restrict to) noexcept {
  for (int t = 0; t < kTickFrames; ++t) to[t] = gain * from[t];
}

}  // namespace

KeyVoice::KeyVoice(const KeyModel& model, double rate_hz)
    : KeyVoice(model, rate_hz, KnockParts(model.knock), 1) {}

KeyVoice::KeyVoice(const KeyModel& model, double rate_hz, KnockParts knock, double board_decay_scale)
    : ticks_per_hop_(reduced_rate_decimation(rate_hz)),
      has_side_(!model.side_taps.empty()),
      beats_(model.beats),
      phantoms_(model.phantoms),
      free_beats_(beats_, ticks_per_hop_ * kTickFrames),
      free_phantoms_(phantoms_, ticks_per_hop_ * kTickFrames),
      free_partials_(model.partials, model.left_gain, model.right_gain, ticks_per_hop_ * kTickFrames),
      model_(&model),
      rate_hz_(rate_hz),
      hammer_(model.hammer, rate_hz),
      touch_(rate_hz),
      filters_(std::array{PartitionedFilter::Taps{model.partial_taps, model.side_taps},
                          PartitionedFilter::Taps{model.attack_taps[0], model.attack_taps[1]}}),
      knock_model_(std::move(knock)),
      knock_(knock_model_.full_rate),
      low_knock_(knock_model_.reduced_rate),
      free_knock_(low_knock_.modes, kTickFrames) {
  for (int stage = 0; stage < KnockParts::kStringStages; ++stage) {
    string_noise_[stage] =
        StringNoise(kDiffuseT60s[KnockParts::kFirstStringStage + stage] * board_decay_scale,
                    model.damper.decay_per_s, rate_hz);
  }
}

void KeyVoice::strike(const Blow& blow, DiffuseNoise& diffuse, Random& random) noexcept {
  prefetch(std::span(this, 1));
  prefetch(model_->touch);
  knock_.prefetch(knock_model_.full_rate);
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
  filters_.prepare(blow.bend_ratio, blow.tick_phase);
  motion_.ticks_to_freedom = ticks_to_freedom(rate_hz_);
  motion_.string_drive = 1 - model_->soft_pedal.string_loss * blow.soft_pedal;
  motion_.beat_drive = 1 - model_->soft_pedal.beat_loss * blow.soft_pedal;
  motion_.phantom_drive = blow.strength * motion_.string_drive;
  const double hard_share = std::clamp((blow.strength - 1) / (kHardStrength - 1), 0.0, 1.0);
  motion_.touch_tail_frames =
      static_cast<int>(std::lerp(kTouchTailS, kHardTouchTailS, hard_share) * rate_hz_);
  motion_.last_speed_m_s = blow.speed_m_s;
  motion_.peak_level = 0;
  string_rings_ = waveguide_rings_ = true;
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
  knock_.strike(knock_model_.full_rate, touch_db, gain, blow.variation, diffuse, random);
  low_knock_.strike(knock_model_.reduced_rate, touch_db, gain, blow.variation, diffuse, random);
  for (int stage = 0; stage < KnockParts::kStringStages; ++stage)
    string_noise_[stage].add(knock_model_.string_noise[stage], knock_.noise_gains());
  ticks_to_free_knock_ = ticks_to_freedom(rate_hz_);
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
  if (ticks_to_free_knock_ > 0) --ticks_to_free_knock_;
  knock_damping_.owed += std::exchange(damper_, damper);
  for (StringNoise& noise : string_noise_) noise.tick(damper, diffuse);
  return ticks_to_clatter_ > 0 || knock_rings() ||
         !std::ranges::all_of(string_noise_, &StringNoise::is_silent);
}

void KeyVoice::bend(double ratio) noexcept {
  beats_.bend(ratio);
  phantoms_.bend(ratio);
  bend_ratio_ = ratio;
}

void KeyVoice::excite(Waveguide& string, float damper, ResonatorMix& bridge, int frames) noexcept {
  const float* force = motion_.touch_tail_frames > 0 ? force_.data() : nullptr;
  if (force != nullptr || is_driven_ || has_attack_) filter_force(force, string, frames);
  string.count_force(is_driven_, frames);
  if (motion_.contact_ticks > 0) damper += motion_.contact_damper;
  string.set_damper(motion_.string_damper = damper);
  beats_.mix_into(bridge, is_driven_ ? beat_force_.data() : nullptr, damper, frames);
  phantoms_.mix_into(bridge, force != nullptr ? phantom_force_.data() : nullptr, damper, frames);
}

// Whole blocks are scaled, since loops of a fixed length are quicker.
void KeyVoice::filter_force(const float* force, Waveguide& string, int frames) noexcept {
  is_driven_ = force != nullptr || filters_.is_active(kPartialFilters);
  has_attack_ = !model_->attack_taps[0].empty() && (force != nullptr || filters_.is_active(kAttackFilters));
  if (!is_driven_ && !has_attack_) return;
  const std::array outputs{PartitionedFilter::Outputs{beat_force_.data(), side_force_.data()},
                           PartitionedFilter::Outputs{attack_[0].data(), attack_[1].data()}};
  filters_.process(force, outputs, frames);
  if (force != nullptr) scale_block(force_, motion_.phantom_drive, phantom_force_);
  if (!is_driven_) return;
  const Block partials = beat_force_;
  scale_block(partials, motion_.string_drive, string.block);
  scale_block(partials, motion_.beat_drive, beat_force_);
}

void KeyVoice::excite_side(Waveguide& side, int frames) noexcept {
  if (is_driven_) scale_block(side_force_, motion_.string_drive, side.block);
  side.count_force(is_driven_, frames);
  side.set_damper(motion_.string_damper);
}

void KeyVoice::attack_into(float* __restrict left, float* __restrict right, int frames) noexcept {
  for (int t = 0; has_attack_ && t < frames; ++t) {
    left[t] += motion_.string_drive * attack_[0][t];
    right[t] += motion_.string_drive * attack_[1][t];
  }
}

void KeyVoice::tick() noexcept {
  if (motion_.contact_ticks > 0) --motion_.contact_ticks;
  if (motion_.ticks_to_freedom > 0) --motion_.ticks_to_freedom;
  if (motion_.touch_tail_frames > 0 && !hammer_.in_contact()) motion_.touch_tail_frames -= kTickFrames;
  tick_free_partials(motion_.string_damper);
}

void KeyVoice::tick_free_partials(float damper) noexcept {
  motion_.damping.owed += damper;
  motion_.slip_frames += (bend_ratio_ - hop_bend_ratio_) * kTickFrames;
}

bool KeyVoice::is_blown() const noexcept {
  return motion_.touch_tail_frames > 0 || (is_driven_ && filters_.is_active(kPartialFilters));
}

// Under a damper a resonator's gains shift, so it would not go on quite as it was. It waits for the damper to
// rise.
bool KeyVoice::free_modes(SpectralMix& strings, SpectralMix& knocks) noexcept {
  const bool frees_string = motion_.ticks_to_freedom == 0 && motion_.string_damper == 0 &&
                            motion_.damping.owed == 0 && !is_blown() &&
                            !(beats_.is_asleep() && phantoms_.is_asleep());
  const bool frees_knock =
      ticks_to_free_knock_ == 0 && damper_ == 0 && knock_damping_.owed == 0 && !low_knock_.modes.is_asleep();
  if (frees_string) {
    free_beats_.take(beats_, bend_ratio_, strings);
    free_phantoms_.take(phantoms_, bend_ratio_, strings);
  }
  if (frees_knock) free_knock_.take(low_knock_.modes, 1, knocks);
  return frees_string || frees_knock;
}

// A bent or damped loop has other poles than the model's.
bool KeyVoice::can_free_partials(const Waveguide& string) const noexcept {
  return motion_.ticks_to_freedom == 0 && motion_.string_damper == 0 && motion_.damping.owed == 0 &&
         motion_.slip_frames == 0 && motion_.touch_tail_frames <= 0 && !filters_.is_active() &&
         beats_.is_asleep() && phantoms_.is_asleep() && !string.is_bent() && !free_partials_.is_empty();
}

void KeyVoice::free_partials(const Waveguide& string, const Waveguide* side) noexcept {
  free_partials_.take(string, side);
  waveguide_rings_ = is_driven_ = has_attack_ = false;
}

void KeyVoice::ring_free_modes(float damper, SpectralMix& strings, SpectralMix& knocks) noexcept {
  free_knock_.ring({.damper = knock_damping_.next_hop(damper_, ticks_per_hop_)}, knocks);
  if (!string_rings_) return;
  const HopMotion motion{.damper = motion_.damping.next_hop(damper, ticks_per_hop_),
                         .ratio = hop_bend_ratio_ = bend_ratio_,
                         .slip_samples = std::exchange(motion_.slip_frames, 0) / bend_ratio_};
  free_beats_.ring(motion, strings);
  free_phantoms_.ring(motion, strings);
  free_partials_.ring(motion, strings);
}

void KeyVoice::prune(const Waveguide& string, float damper, float masking_floor) noexcept {
  const float passing_floor = std::max(kInaudible, masking_floor);
  knock_.modes.prune(passing_floor);
  low_knock_.modes.prune(passing_floor);
  free_knock_.prune(passing_floor);
  if (!string_rings_) return;
  const float floor = damper > 0.5F ? passing_floor : kInaudible;
  // Resonators are measured by their peak, and the waveguide by its root mean square.
  const float string_level = std::hypot(waveguide_rings_ ? string.level() * std::numbers::sqrt2_v<float> : 0,
                                        free_partials_.prune(floor));
  if (is_blown()) {
    level_ = std::max(level_, string_level);
    return;
  }
  const float resonator_floor = std::max(floor, kHiddenByOwnString * std::min(level_, string_level));
  float power = 0;
  for (const float level : {string_level, beats_.prune(resonator_floor), phantoms_.prune(resonator_floor),
                            free_beats_.prune(resonator_floor), free_phantoms_.prune(resonator_floor)})
    power += level * level;
  level_ = std::sqrt(power);
  motion_.peak_level = std::max(motion_.peak_level, level_);
  if (level_ < floor) silence_string();
}

void KeyVoice::silence_string() noexcept {
  hammer_.reset();
  filters_.reset();
  beats_.reset();
  phantoms_.reset();
  free_beats_.reset();
  free_phantoms_.reset();
  free_partials_.reset();
  motion_ = {};
  level_ = 0;
  string_rings_ = waveguide_rings_ = is_driven_ = has_attack_ = false;
}

void KeyVoice::reset() noexcept {
  silence_string();
  knock_.modes.reset();
  low_knock_.modes.reset();
  free_knock_.reset();
  knock_damping_ = {};
  for (StringNoise& noise : string_noise_) noise.reset();
  ticks_to_clatter_ = 0;
}

void KeyVoice::copy_state(const KeyVoice& other) noexcept { copy_state(other, 0); }

void KeyVoice::copy_state(const KeyVoice& other, int lead_frames) noexcept {
  hammer_.reset();
  if (other.hammer_.in_contact()) hammer_.continue_from(other.hammer_);
  touch_ = other.touch_;
  filters_.copy_state(other.filters_);
  const float beat_gain = beat_gain_between(other.model_->string, model_->string);
  beats_.copy_state(other.beats_, beat_gain);
  phantoms_.copy_state(other.phantoms_);
  knock_.modes.copy_state(other.knock_.modes);
  low_knock_.modes.copy_state(other.low_knock_.modes);
  free_beats_.copy_state(beats_, other.free_beats_, other.beats_, beat_gain, lead_frames * bend_ratio_);
  free_phantoms_.copy_state(phantoms_, other.free_phantoms_, other.phantoms_, 1, lead_frames * bend_ratio_);
  free_partials_.copy_state(other.free_partials_, model_->string.note_level / other.model_->string.note_level,
                            lead_frames * bend_ratio_);
  free_knock_.copy_state(low_knock_.modes, other.free_knock_, other.low_knock_.modes, 1,
                         1.0 * lead_frames / ticks_per_hop_);
  for (int stage = 0; stage < KnockParts::kStringStages; ++stage)
    string_noise_[stage].copy_state(other.string_noise_[stage]);
  clatter_ = other.clatter_;
  ticks_to_clatter_ = other.ticks_to_clatter_;
  ticks_to_free_knock_ = other.ticks_to_free_knock_;
  damper_ = other.damper_;
  knock_damping_ = other.knock_damping_;
  motion_ = other.motion_;
  hop_bend_ratio_ = other.hop_bend_ratio_;
  level_ = other.level_;
  string_rings_ = other.string_rings_;
  waveguide_rings_ = other.waveguide_rings_;
  is_driven_ = other.is_driven_;
  has_attack_ = other.has_attack_;
}

}  // namespace aliquot
