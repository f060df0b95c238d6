#include "engine/piano/sympathetic_bank.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace aliquot {
namespace {

constexpr int kKeysPerRegion = kPianoKeys / kBridgeRegions;

// With more damping than this, a string resonates too little to hear, so its modes may sleep.
constexpr float kDamperThatStopsResonance = 0.5F;
constexpr double kJoltCornerHz = 700;

// The top regions have no dampers, so their answer is in every key's recorded knock already.
constexpr int kDampedRegions = 6;

// The dampers do not leave the strings together: a recorded pedal's ring builds up over about this long.
constexpr double kBrushS = 0.06;

void add_scaled(const float* __restrict from, float gain, float* __restrict to, int frames) noexcept {
  for (int t = 0; t < frames; ++t) to[t] += gain * from[t];
}

}  // namespace

SympatheticBank::SympatheticBank(const SympatheticModel& model)
    : model_(&model),
      keys_(kPianoKeys),
      duplex_(model.duplex),
      low_mix_(model.decimation),
      low_modes_(kHopSamples, 1),
      jolt_decay_(static_cast<float>(std::exp(-kTwoPi * kJoltCornerHz / model.low_rate_hz))),
      halo_tick_decay_(
          static_cast<float>(std::exp(-kTickFrames / (model.halo_s * model.low_rate_hz * model.decimation)))),
      halo_ahead_decay_(std::pow(halo_tick_decay_, static_cast<float>(model.decimation))),
      keys_brushed_per_tick_(
          static_cast<float>(kPianoKeys * kTickFrames / (kBrushS * model.low_rate_hz * model.decimation))) {
  window_.fill(1);
  for (int n = 0; n < kOverlap; ++n) {
    window_[n] = static_cast<float>(1 - std::cos(kPi * (n + 0.5) / kOverlap)) / 2;
    window_[kHopSamples + n] = 1 - window_[n];
  }
  std::size_t packs = 0;
  for (int key = 0; key < kPianoKeys; ++key) {
    keys_[key].low = ResonatorBank(model.keys[key].low);
    keys_[key].low_modes = FreeModes(keys_[key].low, kHopSamples);
    packs += keys_[key].low_modes.pack_count();
    keys_[key].high = ResonatorBank(model.keys[key].high);
    has_high_modes_ = has_high_modes_ || !model.keys[key].high.empty();
    brush_impulses_.resize(std::max(brush_impulses_.size(), model.keys[key].low.size()));
  }
  drives_.reserve(packs);
}

void SympatheticBank::bend(int key, double ratio) noexcept {
  keys_[key].bend_ratio = ratio;
  keys_[key].high.bend(ratio);
}

// A plain mean will do as the decimation filter: what it lets alias is weak, and seldom meets so narrow a
// mode.
void SympatheticBank::feed(int key, const float* __restrict force, int frames) noexcept {
  Key& fed = keys_[key];
  const int decimation = model_->decimation, region = key / kKeysPerRegion;
  const int phase = low_mix_.phase();
  const float scale = model_->string_gain * (1 + halos_[key]) / static_cast<float>(decimation);
  float* __restrict low_force = &fed.low_force[kOverlap + hop_sample_];
  int low_frames = 0, frame = 0;
  float sum = phase == 0 ? 0 : fed.unfinished_sum;
  if (decimation == 4 && frames == kTickFrames) {  // The usual case, in a form that the compiler vectorises.
    for (int t = 0; t < kTickFrames / 4; ++t)
      low_force[t] += (force[4 * t] + force[4 * t + 1] + force[4 * t + 2] + force[4 * t + 3]) * scale;
    frame = kTickFrames;
    low_frames = kTickFrames / 4;
  }
  for (int end = frame + decimation - phase; end <= frames; end += decimation) {
    for (; frame < end; ++frame) sum += force[frame];
    low_force[low_frames++] += sum * scale;
    sum = 0;
  }
  for (; frame < frames; ++frame) sum += force[frame];
  fed.unfinished_sum = sum;
  fed.force = force;
  forces_[force_count_++] = {.samples = force, .gain = 1};
  fed_in_hop_.set(key);
  if (has_high_modes_)
    add_scaled(force, scale * static_cast<float>(decimation), high_regions_[region].data(), frames);
}

void SympatheticBank::feed_ahead(int key, const float* __restrict force, float gain) noexcept {
  float* __restrict low_force = &keys_[key].low_force[kOverlap + hop_sample_];
  const float scale = gain * model_->string_gain, start = scale * (1 + halos_[key]);
  const float step = scale * halos_[key] * (halo_ahead_decay_ - 1) / kTickFrames;
  for (int t = 0; t < kTickFrames; ++t) low_force[t] += (start + step * static_cast<float>(t)) * force[t];
  fed_in_hop_.set(key);
  if (hop_sample_ + kTickFrames > kHopSamples) fed_in_next_hop_.set(key);
}

void SympatheticBank::jolt(int key, float impulse) noexcept {
  const float start = knock_drive_ * model_->knock_gain * impulse * static_cast<float>(model_->low_rate_hz) *
                      (1 - jolt_decay_);
  for (int region = 0; region < kDampedRegions; ++region)
    jolts_[region][0] += start * model_->region_gains[region][key / kKeysPerRegion];
}

void SympatheticBank::shake(const float* left, const float* right, int reduced_frames) noexcept {
  const float gain = knock_drive_ * model_->knock_gain * std::numbers::sqrt2_v<float> / 2;
  for (int t = 0; t < reduced_frames; ++t) shaking_[hop_sample_ + t] = gain * (left[t] + right[t]);
}

void SympatheticBank::add_knocks(int reduced_frames) noexcept {
  for (int region = 0; region < kDampedRegions; ++region) {
    auto& [first, second] = jolts_[region];
    for (int t = 0; t < reduced_frames && first + second > 1e-10F; ++t, first *= jolt_decay_)
      jolt_forces_[region][hop_sample_ + t] = second = std::lerp(first, second, jolt_decay_);
  }
}

void SympatheticBank::tick(Random& random) noexcept {
  for (float& halo : halos_) halo *= halo_tick_decay_;
  if (keys_brushed_ == kPianoKeys) return;
  keys_to_brush_ += keys_brushed_per_tick_;
  brush_next_keys(random);
}

void SympatheticBank::brush_next_keys(Random& random) noexcept {
  constexpr int kStride = 37;  // Shares no factor with the number of keys, so it visits each once.
  for (; keys_to_brush_ >= 1 && keys_brushed_ < kPianoKeys; --keys_to_brush_)
    brush_key(kStride * keys_brushed_++ % kPianoKeys, random);
}

void SympatheticBank::couple(Regions& forces, int frames) const noexcept {
  const Regions sources = forces;
  for (int to = 0; to < kBridgeRegions; ++to) {
    std::array<WeightedInput, kBridgeRegions> inputs;
    for (int from = 0; from < kBridgeRegions; ++from)
      inputs[from] = {sources[from].data(), model_->region_gains[to][from]};
    weighted_sum(inputs, forces[to].data(), frames);
  }
}

// As drive_low_modes() does, this takes out a sounding key's own force.
const float* SympatheticBank::input_for(int key, const Regions& regions, const float* own, float own_gain,
                                        Block& scratch, int frames) const noexcept {
  if (force_count_ == 0 || keys_[key].damper > kDamperThatStopsResonance) return nullptr;
  const int region = key / kKeysPerRegion;
  if (keys_[key].force == nullptr) return regions[region].data();
  const std::array inputs{
      WeightedInput{.samples = regions[region].data(), .gain = 1},
      WeightedInput{.samples = own, .gain = -own_gain * model_->region_gains[region][region]}};
  weighted_sum(inputs, scratch.data(), frames);
  return scratch.data();
}

const float* SympatheticBank::input_for(int key, const Regions& regions, const float* own, Block& scratch,
                                        int frames) const noexcept {
  return input_for(key, regions, own, 1, scratch, frames);
}

void SympatheticBank::play_high_modes(ResonatorMix& bridge, int frames) noexcept {
  couple(high_regions_, frames);
  for (int index = 0; index < kPianoKeys; ++index) {
    Key& key = keys_[index];
    const float own_gain = model_->string_gain * (1 + halos_[index]);
    key.high.mix_into(bridge, input_for(index, high_regions_, key.force, own_gain, key.high_input, frames),
                      key.damper, frames);
    key.force = nullptr;
  }
}

void SympatheticBank::process(ResonatorMix& bridge, float* left, float* right, int frames) noexcept {
  if (has_high_modes_) play_high_modes(bridge, frames);
  Block whole_bridge;
  weighted_sum(std::span(forces_).first(force_count_), whole_bridge.data(), frames);
  duplex_.mix_into(bridge, force_count_ > 0 ? whole_bridge.data() : nullptr, 0, frames);
  bridge.finish(left, right, frames);
  if (has_high_modes_) high_regions_ = {};
  force_count_ = 0;

  const int low_frames = low_mix_.reduced_frames(frames);
  add_knocks(low_frames);
  ReducedRateMix::Channels low{};
  if (low_modes_.is_sounding(0)) low_modes_.play(0, hop_sample_, low[0].data(), low[1].data(), low_frames);
  low_mix_.raise(low, left, right, frames);
  hop_sample_ += low_frames;
  if (hop_sample_ == kHopSamples) start_hop();
}

void SympatheticBank::start_hop() noexcept {
  hop_sample_ = 0;
  driven_ = {};
  if (!(fed_in_hop_ | fed_in_last_hop_).empty()) {
    gather_low_forces();
    drive_low_modes();
  }
  const auto move_on = [](auto& force) {
    std::fill(std::copy(force.begin() + kHopSamples, force.end(), force.begin()), force.end(), 0.0F);
  };
  for (const int key : fed_in_hop_ | fed_in_last_hop_) move_on(keys_[key].low_force);
  for (Window& region : low_regions_) move_on(region);
  fed_in_last_hop_ = std::exchange(fed_in_hop_, std::exchange(fed_in_next_hop_, {}));
  shaking_ = {};
  jolt_forces_ = {};
  for (Key& key : keys_) key.low_modes.ring({.damper = key.damper, .ratio = key.bend_ratio}, low_modes_);
  low_modes_.finish_hop(0);
}

void SympatheticBank::gather_low_forces() noexcept {
  if (fed_in_hop_.empty()) return;
  alignas(64) std::array<Hop, kBridgeRegions> forces{};
  for (const int key : fed_in_hop_)
    add_scaled(&keys_[key].low_force[kOverlap], 1, forces[key / kKeysPerRegion].data(), kHopSamples);
  for (int to = 0; to < kBridgeRegions; ++to) {
    std::array<WeightedInput, kBridgeRegions + 2> inputs{
        {{.samples = shaking_.data(), .gain = to < kDampedRegions ? 1.0F : 0.0F},
         {.samples = jolt_forces_[to].data(), .gain = 1}}};
    for (int from = 0; from < kBridgeRegions; ++from)
      inputs[2 + from] = {.samples = forces[from].data(), .gain = model_->region_gains[to][from]};
    weighted_sum(inputs, &low_regions_[to][kOverlap], kHopSamples);
  }
}

// A string does not resonate with itself, so a sounding key's own force is taken out again.
void SympatheticBank::drive_low_modes() noexcept {
  for (int region = 0; region < kBridgeRegions; ++region) {
    for (int t = 0; t < kWindowSamples; ++t) low_inputs_[region][t] = window_[t] * low_regions_[region][t];
  }
  const KeySet sounding = fed_in_hop_ | fed_in_last_hop_;
  drives_.clear();
  for (int index = 0; index < kPianoKeys; ++index) {
    Key& key = keys_[index];
    if (key.damper > kDamperThatStopsResonance) continue;
    const int region = index / kKeysPerRegion;
    const float* input = low_inputs_[region].data();
    if (sounding.has(index)) {
      const float own_gain = model_->region_gains[region][region];
      float* __restrict others = key.low_input.data();
      for (int t = 0; t < kWindowSamples; ++t)
        others[t] = input[t] - own_gain * window_[t] * key.low_force[t];
      input = others;
    }
    key.low_modes.queue_drive(input, key.bend_ratio, low_modes_, drives_);
    driven_.set(index);
  }
  drive_phasors(drives_, kWindowSamples);
}

void SympatheticBank::brush(float speed, Random& random) noexcept {
  for (Key& key : keys_) key.brush_speed = key.damper > 0 ? speed : 0;
  keys_brushed_ = 0;
  keys_to_brush_ = 1;
  brush_next_keys(random);
}

void SympatheticBank::brush_key(int index, Random& random) noexcept {
  const float speed = std::exchange(keys_[index].brush_speed, 0.0F);
  const std::vector<float>& brush = model_->keys[index].brush;
  if (speed == 0 || (brush.empty() && model_->pedal_impulse == 0)) return;
  for (std::size_t mode = 0; mode < keys_[index].low.size(); ++mode) {
    const float scatter = random.bipolar();
    brush_impulses_[mode] = brush.empty() ? speed * model_->pedal_impulse * scatter
                                          : speed * brush[mode] * std::copysign(1.0F, scatter);
  }
  keys_[index].low_modes.strike(std::span(brush_impulses_).first(keys_[index].low.size()),
                                keys_[index].bend_ratio, low_modes_);
}

void SympatheticBank::prune(int key, float floor) noexcept {
  const float low = keys_[key].low_modes.prune(driven_.has(key) ? 0 : floor);
  keys_[key].level = has_high_modes_ ? std::hypot(low, keys_[key].high.prune(floor)) : low;
  if (key == 0) duplex_.prune(floor);
}

void SympatheticBank::reset() noexcept {
  for (Key& key : keys_) {
    key.low_modes.reset();
    key.low_force = {};
    key.high.reset();
    key.unfinished_sum = key.level = key.brush_speed = 0;
  }
  halos_ = {};
  jolts_ = {};
  duplex_.reset();
  low_mix_.reset();
  low_modes_.reset();
  fed_in_next_hop_ = fed_in_hop_ = fed_in_last_hop_ = driven_ = {};
  shaking_ = {};
  jolt_forces_ = {};
  low_regions_ = {};
}

void SympatheticBank::copy_state(const SympatheticBank& other) noexcept {
  for (int index = 0; index < kPianoKeys; ++index) {
    Key& key = keys_[index];
    key.low_modes.copy_state(key.low, other.keys_[index].low_modes, other.keys_[index].low, 1,
                             (kHopSamples - other.hop_sample_) * key.bend_ratio);
    key.low_force = other.keys_[index].low_force;
    key.high.copy_state(other.keys_[index].high);
    key.unfinished_sum = other.keys_[index].unfinished_sum;
    key.damper = other.keys_[index].damper;
  }
  halos_ = other.halos_;
  duplex_.copy_state(other.duplex_);
  low_mix_.copy_state(other.low_mix_);
  low_modes_.copy_state(other.low_modes_);
  hop_sample_ = other.hop_sample_;
  fed_in_next_hop_ = other.fed_in_next_hop_;
  fed_in_hop_ = other.fed_in_hop_;
  fed_in_last_hop_ = other.fed_in_last_hop_;
  driven_ = other.driven_;
  shaking_ = other.shaking_;
  jolt_forces_ = other.jolt_forces_;
  low_regions_ = other.low_regions_;
}

bool SympatheticBank::is_silent() const noexcept {
  return duplex_.is_asleep() && low_modes_.is_silent() && (fed_in_hop_ | fed_in_last_hop_).empty() &&
         std::ranges::all_of(
             keys_, [](const Key& key) { return key.low_modes.is_asleep() && key.high.is_asleep(); });
}

}  // namespace aliquot
