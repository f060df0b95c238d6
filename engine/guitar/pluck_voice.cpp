#include "engine/guitar/pluck_voice.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/core/decibels.h"
#include "engine/guitar/pluck_spectrum.h"
#include "engine/strings/dynamic_range.h"

namespace aliquot {
namespace {

constexpr double kTouchTailS = 0.008;
constexpr float kWidestTurn = 0.6F;
constexpr float kSmallestBendSemitones = 0.004F;
constexpr float kSmallestTranspositionSemitones = 0.15F;

StopModel roomiest_stop(const GuitarModel& model) {
  StopModel roomiest;
  const auto keep_longer = [](auto& kept, const auto& other) {
    if (other.size() > kept.size()) kept = other;
  };
  for (const StopModel& stop : model.stops) {
    keep_longer(roomiest.partial_taps, stop.partial_taps);
    keep_longer(roomiest.across_taps, stop.across_taps);
    for (std::size_t side = 0; side < 2; ++side)
      keep_longer(roomiest.attack_taps[side], stop.attack_taps[side]);
    keep_longer(roomiest.beats, stop.beats);
    keep_longer(roomiest.phantoms, stop.phantoms);
    keep_longer(roomiest.knock.modes, stop.knock.modes);
  }
  return roomiest;
}

}  // namespace

PluckVoice::Filters::Filters(const StopModel& stop)
    : taps(std::array{PartitionedFilter::Taps{stop.partial_taps, stop.across_taps},
                      PartitionedFilter::Taps{stop.attack_taps[0], stop.attack_taps[1]}}),
      beats(stop.beats),
      phantoms(stop.phantoms),
      knock(stop.knock) {}

PluckVoice::PluckVoice(const GuitarModel& model)
    : excitation_(model.excitation),
      scatter_(model.style.scatter),
      pluck_position_(model.style.pluck_position),
      along_share_(model.along_share),
      touch_tail_frames_(static_cast<int>(kTouchTailS * model.rate_hz)),
      filters_(roomiest_stop(model)),
      touch_(model.rate_hz) {
  for (int stage = 0; stage < kRingingNoiseStages; ++stage) {
    ringing_noise_[stage] =
        StringNoise(kDiffuseT60s[kFirstRingingNoiseStage + stage] * model.body_decay_scale,
                    kDecayRateTimesT60 / model.style.release_s, model.rate_hz);
  }
}

void PluckVoice::start(const StopModel& stop, const Filters& filters) noexcept {
  stop_ = &stop;
  filters_ = filters;  // Vectors that are long enough already keep their memory.
  semitones_ = 0;
  frames_left_ = 0;
  has_attack_ = false;
  for (StringNoise& noise : ringing_noise_) noise.reset();
}

void PluckVoice::copy_state(const PluckVoice& other) noexcept {
  bend(other.semitones_);
  filters_.taps.copy_state(other.filters_.taps);
  filters_.beats.copy_state(other.filters_.beats, beat_gain_between(other.stop_->loop, stop_->loop));
  filters_.phantoms.copy_state(other.filters_.phantoms);
  filters_.knock.modes.copy_state(other.filters_.knock.modes);
  for (int stage = 0; stage < kRingingNoiseStages; ++stage)
    ringing_noise_[stage].copy_state(other.ringing_noise_[stage]);
  place_ = other.place_;
  attack_gain_ = other.attack_gain_;
  turn_ = other.turn_;
  touch_ = other.touch_;
  phantom_drive_ = other.phantom_drive_;
  excitation_read_ = other.excitation_read_;
  frames_left_ = other.frames_left_;
}

void PluckVoice::pluck(const Pluck& pluck, DiffuseNoise& diffuse, Random& random) noexcept {
  const auto stray = [&](float furthest) { return furthest * pluck.variation * random.bipolar(); };
  place_.move(pluck_position_ * stop_->open_period_samples,
              stray(scatter_.place) * stop_->open_period_samples);
  turn_ = std::clamp(stray(scatter_.angle), -kWidestTurn, kWidestTurn);
  const float quickness = std::exp2(stray(scatter_.release_octaves));
  const float gain_db = pluck.gain_db + stray(scatter_.level_db);
  TouchGainsDb string_db = stretched_touch_at(stop_->touch, pluck.velocity, pluck.dynamic_range);
  TouchGainsDb knock_db = stretched_touch_at(stop_->knock.touch, pluck.velocity, pluck.dynamic_range);
  for (int band = 0; band < kTouchBands; ++band) {
    const double frequency_hz = kLowestTouchBandHz * (1 << band);
    const float change_db =
        gain_db + pluck.tilt_db_per_octave * static_cast<float>(band) + pluck.hardness_db[band] +
        static_cast<float>(release_db(frequency_hz, quickness) - release_db(frequency_hz, 1));
    string_db[band] += change_db;
    knock_db[band] += change_db;
  }
  touch_.start(string_db);
  const float ratio = std::abs(semitones_) < kSmallestTranspositionSemitones ? 1 : std::exp2(semitones_ / 12);
  filters_.taps.prepare(ratio, pluck.tick_phase);
  attack_gain_ = attack_gain(pluck.velocity);
  phantom_drive_ = static_cast<float>(amplitude_of(string_db[0]));
  excitation_read_ = 0;
  frames_left_ = static_cast<int>(excitation_.size()) + place_.added_frames() + touch_tail_frames_;
  filters_.knock.strike(stop_->knock, knock_db, pluck.knock_gain, pluck.variation, diffuse, random);
  for (int stage = 0; stage < kRingingNoiseStages; ++stage)
    ringing_noise_[stage].add(stop_->ringing_noise[stage], filters_.knock.noise_gains());
}

void PluckVoice::bend(float semitones) noexcept {
  const bool is_home = semitones == 0 && semitones_ != 0;
  if (!is_home && std::abs(semitones - semitones_) < kSmallestBendSemitones) return;  // Retuning is slow.
  semitones_ = semitones;
  for (ResonatorBank* bank : {&filters_.beats, &filters_.phantoms}) bank->bend(std::exp2(semitones / 12));
}

PluckForce PluckVoice::excite(float damper, ResonatorMix& bridge, int frames) noexcept {
  const bool is_driven = is_plucking(), is_touched = frames_left_ > 0;
  if (is_touched) {
    place_.read(excitation_, excitation_read_, touched_.data(), frames);
    excitation_read_ += frames;
    touch_.process(touched_.data(), frames);
    for (int t = 0; t < frames; ++t) {
      if (t >= frames_left_) touched_[t] = 0;
      phantom_force_[t] = phantom_drive_ * touched_[t];
    }
    frames_left_ -= frames;
  }
  has_attack_ = !stop_->attack_taps[0].empty() && (is_touched || filters_.taps.is_active(kAttackTaps));
  if (is_driven || has_attack_) filter(is_touched ? touched_.data() : nullptr, frames);
  if (is_driven) {
    for (int t = 0; t < frames; ++t) {
      const float across = across_force_[t] + (1 - along_share_) * force_[t];
      along_force_[t] = along_share_ * force_[t] - turn_ * across;
      across_force_[t] = (1 + turn_) * across;
    }
  }
  filters_.beats.mix_into(bridge, is_driven ? force_.data() : nullptr, damper, frames);
  filters_.phantoms.mix_into(bridge, is_touched ? phantom_force_.data() : nullptr, damper, frames);
  return is_driven ? PluckForce{along_force_.data(), across_force_.data()} : PluckForce{};
}

void PluckVoice::filter(const float* input, int frames) noexcept {
  const int first_part = std::min(frames, filters_.taps.frames_left_in_tick());
  for (const auto& [first, end] : {std::pair(0, first_part), std::pair(first_part, frames)}) {
    if (first == end) continue;
    // A pair that has fallen silent leaves its outputs alone.
    for (RoomyBlock* output : {&force_, &across_force_, &attack_[0], &attack_[1]})
      std::fill_n(output->begin() + first, kTickFrames, 0.0F);
    const std::array outputs{PartitionedFilter::Outputs{&force_[first], &across_force_[first]},
                             PartitionedFilter::Outputs{&attack_[0][first], &attack_[1][first]}};
    filters_.taps.process(input != nullptr ? input + first : nullptr, outputs, end - first);
  }
}

void PluckVoice::attack_into(float* left, float* right, int frames) noexcept {
  const RoomyBlock& right_wave = attack_[stop_->attack_taps[1].empty() ? 0 : 1];
  for (int t = 0; has_attack_ && t < frames; ++t) {
    left[t] += attack_gain_ * attack_[0][t];
    right[t] += attack_gain_ * right_wave[t];
  }
}

float PluckVoice::prune(float floor) noexcept {
  if (is_plucking()) return floor;
  return std::hypot(filters_.beats.prune(floor), filters_.phantoms.prune(floor),
                    filters_.knock.modes.prune(floor));
}

}  // namespace aliquot
