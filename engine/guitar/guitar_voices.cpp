#include "engine/guitar/guitar_voices.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/core/decibels.h"
#include "engine/guitar/pluck_spectrum.h"
#include "engine/guitar/rattle.h"

namespace aliquot {
namespace {

constexpr float kHiddenByOwnString = 1e-3F;
constexpr float kMeasureIntervalS = 0.03F;
constexpr float kPitchLagS = 0.003F;
constexpr float kGlideS = 0.12F;
constexpr float kDamperTravelS = 0.015F;
constexpr float kReleaseScatterOctaves = 0.4F;  // Of the time that a finger takes to leave.
constexpr float kLeastRattle = 1e-4F;

// The next note's finger or pick lands on the string over kEndingS, and presses far harder than a release.
constexpr float kEndingS = 0.016F;
constexpr float kEndingT60S = 0.014F;
constexpr float kEndingsUntilFree = 2.5F;

}  // namespace

GuitarVoices::GuitarVoices(const GuitarModel& model)
    : model_(model),
      tick_s_(static_cast<float>(kTickFrames / model.rate_hz)),
      glide_decay_(std::exp(-tick_s_ / kGlideS)),
      rattle_decay_(std::exp(-tick_s_ / kRattleS)),
      ticks_per_measure_(static_cast<int>(kMeasureIntervalS / tick_s_)),
      filters_by_stop_(model.stops.begin(), model.stops.end()),
      plucks_(kGuitarVoices, PluckVoice(model)),
      strings_(model),
      diffuse_(model.rate_hz, model.body_decay_scale, model.seed),
      later_noise_(model.rate_hz),
      body_(model.body),
      random_(model.seed) {}

// Lasting voices are kept together, and away from ending ones, so that fewer groups of strings are filtered.
float GuitarVoices::company_of(int index) const noexcept {
  const int size = strings_.voices_per_group(), first = index / size * size;
  float company = 1;
  for (int other = first; other < first + size; ++other)
    if (plucks_[other].is_active()) company += voices_[other].ending < 0 ? 1 : -1.0F / kGuitarVoices;
  return company;
}

int GuitarVoices::start(int stop, float semitones) noexcept {
  const auto worth = [&](int index) {
    const Voice& voice = voices_[index];
    if (!plucks_[index].is_active()) return -2 * kEndingsUntilFree - company_of(index);
    return voice.ending >= 0 ? -voice.ending - 1 : plucks_[index].is_plucking() ? 1 : voice.level;
  };
  int index = 0;
  for (int other = 1; other < kGuitarVoices; ++other)
    if (worth(other) < worth(index)) index = other;
  voices_[index] = {
      .stop = stop, .semitones = semitones, .target_semitones = semitones, .bent_semitones = semitones};
  seat(index);
  return index;
}

void GuitarVoices::seat(int index) noexcept {
  const Voice& voice = voices_[index];
  plucks_[index].start(model_.stops[voice.stop], filters_by_stop_[voice.stop]);
  plucks_[index].bend(voice.bent_semitones);
  strings_.start(index, model_.stops[voice.stop], voice.bent_semitones);
}

bool GuitarVoices::take_over(const GuitarVoices& other) noexcept {
  std::array<Voice, kGuitarVoices> voices{};
  GuideBudget budget(model_.rate_hz);
  for (int index = 0; index < kGuitarVoices; ++index) {
    if (!other.plucks_[index].is_active()) continue;
    Voice& voice = voices[index] = other.voices_[index];
    voice.stop = model_.stop_like(other.model_.stops[voice.stop]);
    if (voice.stop == kNoStop || !other.strings_.can_hand_over(index, model_.stops[voice.stop], budget))
      return false;
  }

  voices_ = voices;
  for (int index = 0; index < kGuitarVoices; ++index) {
    if (voices_[index].stop == kNoStop) continue;
    seat(index);
    plucks_[index].copy_state(other.plucks_[index]);
    strings_.set_damper(index, voices_[index].damping);
  }
  strings_.take_over(other.strings_);
  diffuse_.copy_state(other.diffuse_);
  body_.copy_state(other.body_);
  slide_ = other.slide_;
  pickup_ = other.pickup_;
  ticks_until_measure_ = other.ticks_until_measure_;
  is_silent_ = other.is_silent_;
  if (model_.seed == other.model_.seed) random_ = other.random_;
  return true;
}

void GuitarVoices::revoice(const LiveVoicing& wanted, const LiveVoicing& compiled) noexcept {
  const float old_resonance = std::exchange(trim_, wanted.beyond(compiled)).resonance;
  compiled_hardness_ = compiled.pluck_hardness;
  if (trim_.resonance != old_resonance) strings_.set_coupling(trim_.resonance);
}

Pluck GuitarVoices::revoiced(Pluck pluck) const noexcept {
  pluck.tick_phase = tick_phase_ % kTickFrames;
  pluck.dynamic_range = trim_.dynamic_range;
  pluck.knock_gain = trim_.knock_gain;
  if (trim_.pluck_hardness == 0) return pluck;
  const double velocity = std::max(pluck.velocity, 1.0F);
  for (int band = 0; band < kTouchBands; ++band) {
    const double frequency_hz = kLowestTouchBandHz * std::exp2(band);
    pluck.hardness_db[band] =
        static_cast<float>(pluck_db(velocity, compiled_hardness_ + trim_.pluck_hardness, frequency_hz) -
                           pluck_db(velocity, compiled_hardness_, frequency_hz));
  }
  return pluck;
}

void GuitarVoices::pluck(int index, const Pluck& pluck) noexcept {
  diffuse_.scale_bursts(controls_->share(voices_[index].channel));
  plucks_[index].pluck(revoiced(pluck), diffuse_, random_);
  const auto gain = static_cast<float>(amplitude_of(pluck.gain_db));
  // Tension rises with the square of the swing, and the swing with the square of the velocity.
  const float swing = gain * std::pow(pluck.velocity / 127, 2.0F);
  voices_[index].glide_semitones += model_.style.glide_semitones * swing * swing;
  const float rattle_per_s = gain * model_.style.rattle_nepers * rattle_share(pluck.velocity) / kRattleS;
  voices_[index].rattle += rattle_per_s * model_.style.release_s / static_cast<float>(kDecayRateTimesT60);
  wake();
}

void GuitarVoices::pluck_muted(int index, const Pluck& stroke) noexcept {
  Voice& voice = voices_[index];
  pluck(index, stroke);
  voice.damper = voice.target_damper = model_.style.release_s / model_.style.muted_s;
  diffuse_.add(model_.strings[model_.stops[voice.stop].string].muted_noise,
               static_cast<float>(power_of(pluck_strength_db(stroke.velocity))));
}

void GuitarVoices::slide(Slide slide, int channel) noexcept {
  slide.gain *= trim_.slide_noise_gain * controls_->share(channel);
  slide_.start(slide);
  wake();
}

void GuitarVoices::wake() noexcept {
  if (std::exchange(is_silent_, false)) ticks_until_measure_ = ticks_per_measure_;
}

void GuitarVoices::add_release_noise(int index, float speed) noexcept {
  if (is_silent_) return;
  const float amplitude =
      trim_.release_noise_gain * speed * voices_[index].level * controls_->share(voices_[index].channel);
  const GuitarStringModel& string = model_.strings[model_.stops[voices_[index].stop].string];
  diffuse_.scale_bursts(1);
  diffuse_.add(string.release_noise, amplitude * amplitude);
  later_noise_.add(string.later_release_noise, amplitude * amplitude,
                   std::exp2(kReleaseScatterOctaves * model_.style.variation * random_.bipolar()));
}

void GuitarVoices::end(int index) noexcept {
  voices_[index].ending = std::max(voices_[index].ending, 0.0F);
  strings_.detach(index);
}

void GuitarVoices::reset() noexcept {
  for (PluckVoice& pluck : plucks_) pluck.stop();
  voices_ = {};
  strings_.reset();
  diffuse_.reset();
  later_noise_.reset();
  slide_ = {};
  body_.reset();
  pickup_ = {};
  is_silent_ = true;
}

void GuitarVoices::follow_pitch(int index) noexcept {
  constexpr float kNoDifference = 5e-4F;
  Voice& voice = voices_[index];
  const float gap = voice.target_semitones - voice.semitones;
  voice.semitones = std::abs(gap) < kNoDifference ? voice.target_semitones
                                                  : voice.semitones + gap * tick_s_ / (tick_s_ + kPitchLagS);
  voice.glide_semitones = voice.glide_semitones < kNoDifference ? 0 : voice.glide_semitones * glide_decay_;
  const float semitones = voice.semitones + voice.glide_semitones;
  if (std::exchange(voice.bent_semitones, semitones) != semitones)
    plucks_[index].bend(strings_.bend(index, semitones));
}

void GuitarVoices::follow_damper(int index) noexcept {
  Voice& voice = voices_[index];
  const float step = trim_.damper_speed * tick_s_ / kDamperTravelS;
  float damper = std::clamp(voice.target_damper, voice.damper - step, voice.damper + step);
  if (voice.ending >= 0) {
    voice.ending += tick_s_ / kEndingS;
    damper = std::max(voice.damper,
                      std::min(voice.ending * voice.ending, 1.0F) * model_.style.release_s / kEndingT60S);
  }
  voice.damper = damper;
  const float damping = damper + voice.rattle;
  if (std::exchange(voice.damping, damping) != damping) strings_.set_damper(index, damping);
  voice.rattle = voice.rattle < kLeastRattle ? 0 : voice.rattle * rattle_decay_;
}

void GuitarVoices::tick() noexcept {
  tick_phase_ = 0;
  if (is_silent_) return;
  for (int index = 0; index < kGuitarVoices; ++index) {
    if (!plucks_[index].is_active()) continue;
    follow_pitch(index);
    follow_damper(index);
    diffuse_.scale_bursts(controls_->share(voices_[index].channel));
    plucks_[index].tick_noise(voices_[index].damper, diffuse_);
    if (voices_[index].ending < kEndingsUntilFree) continue;
    plucks_[index].stop();
    strings_.stop(index);
  }
  strings_.tick();
  diffuse_.scale_bursts(1);
  later_noise_.tick(diffuse_);
  slide_.tick(model_.strings[slide_.string()].slide, tick_s_, diffuse_);
  diffuse_.tick();
  if (--ticks_until_measure_ <= 0) measure();
}

void GuitarVoices::measure() noexcept {
  ticks_until_measure_ = ticks_per_measure_;
  bool rings = false;
  for (int index = 0; index < kGuitarVoices; ++index) {
    if (!plucks_[index].is_active()) continue;
    const float peak = strings_.take_peak(index);
    voices_[index].level =
        std::hypot(peak, plucks_[index].prune(std::max(kInaudible, kHiddenByOwnString * peak)));
    rings |= voices_[index].level >= kInaudible;
  }
  body_.prune(kInaudible);
  if (!rings && diffuse_.is_silent() && later_noise_.is_silent() && !slide_.is_moving()) reset();
}

void GuitarVoices::add_noise(float* left, float* right, int frames) noexcept {
  if (!model_.pickup) return diffuse_.process(left, right, frames);
  std::array<float, kTickFrames> noise{}, unheard{};
  diffuse_.process(noise.data(), unheard.data(), frames);
  for (int t = 0; t < frames; ++t) left[t] += noise[t], right[t] += noise[t];
}

void GuitarVoices::process(float* left, float* right, int frames) noexcept {
  const int tick_phase = std::exchange(tick_phase_, tick_phase_ + frames);
  std::fill_n(left, frames, 0.0F);
  std::fill_n(right, frames, 0.0F);
  if (is_silent_) return;
  std::array<PluckForce, kGuitarVoices> forces{};
  std::array<ChannelBuses::Bus, kGuitarVoices> outputs{};
  buses_.open(*controls_, {.left = left, .right = right}, frames);
  for (int index = 0; index < kGuitarVoices; ++index)
    outputs[index] = buses_[controls_->bus_of(voices_[index].channel)];
  for (int bus = 0; bus < controls_->bus_count(); ++bus) {
    for (int index = 0; index < kGuitarVoices; ++index) {
      if (!sounds_on(bus, index)) continue;
      forces[index] = plucks_[index].excite(voices_[index].damping, mix_, frames);
      plucks_[index].attack_into(buses_[bus].left, buses_[bus].right, frames);
    }
    mix_.finish(buses_[bus].left, buses_[bus].right, frames);
  }
  strings_.process(forces, outputs, tick_phase, frames);
  add_noise(buses_[0].left, buses_[0].right, frames);
  buses_.close();
  body_.process(left, right, left, right, frames);

  buses_.open(*controls_, {.left = left, .right = right}, frames);
  for (int bus = 0; bus < controls_->bus_count(); ++bus) {
    for (int index = 0; index < kGuitarVoices; ++index)
      if (sounds_on(bus, index)) plucks_[index].knock_into(mix_, voices_[index].damper, frames);
    mix_.finish(buses_[bus].left, buses_[bus].right, frames);
  }
  buses_.close();
  if (model_.pickup) pickup_.process(*model_.pickup, left, right, frames);
}

}  // namespace aliquot
