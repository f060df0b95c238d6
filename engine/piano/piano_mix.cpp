// How the piano's voices are summed: strings through the board, and knocks beside it. Each MIDI channel's
// keys take its gain, and resonance and noise, which are on bus 0, the shared one.

#include <algorithm>

#include "engine/dsp/weighted_sum.h"
#include "engine/piano/piano.h"

namespace aliquot {

// Bus 0 comes last, and leaves its resonators queued for the sympathetic bank to finish with its own.
void Piano::excite_strings(std::span<const int> ringing, int frames) noexcept {
  for (const int key : ringing) voices_[key].queue_blow(blows_);
  blows_.run(frames);
  for (int bus = controls_->bus_count() - 1; bus >= 0; --bus) {
    for (const int key : ringing) {
      KeyVoice& voice = voices_[key];
      if (bus_of(key) != bus) continue;
      voice.excite(strings_[key], dampers_[key].amount(), mix_, frames);
      if (voice.has_side()) voice.excite_side(strings_[side_of(key)], frames);
    }
    if (bus > 0) mix_.finish(buses_[bus].left, buses_[bus].right, frames);
  }
}

void Piano::sum_strings(std::span<const int> ringing, int bus, int frames) noexcept {
  std::array<WeightedInput, 2 * kPianoKeys + 1> to_left, to_right;
  std::array<int, kPianoKeys> keys;
  std::size_t inputs = 0, key_count = 0;
  const ChannelBuses::Bus output = buses_[bus];
  alignas(64) Block beats_left, beats_right;
  if (bus > 0) {
    std::copy_n(output.left, kTickFrames, beats_left.begin());
    std::copy_n(output.right, kTickFrames, beats_right.begin());
    to_left[inputs] = {beats_left.data(), 1};
    to_right[inputs++] = {beats_right.data(), 1};
  }
  for (const int key : ringing) {
    if (bus_of(key) != bus) continue;
    keys[key_count++] = key;
    const KeyModel& model = model_.keys[key];
    to_left[inputs] = {strings_[key].block.data(), model.left_gain};
    to_right[inputs++] = {strings_[key].block.data(), model.right_gain};
    if (!voices_[key].has_side()) continue;
    to_left[inputs] = {strings_[side_of(key)].block.data(), model.left_gain};
    to_right[inputs++] = {strings_[side_of(key)].block.data(), -model.right_gain};
  }
  weighted_sum(std::span(to_left).first(inputs), output.left, frames);
  weighted_sum(std::span(to_right).first(inputs), output.right, frames);
  for (const int key : std::span(keys).first(key_count)) {
    voices_[key].attack_into(output.left, output.right, frames);
    feed_resonance(key, frames);
  }
}

void Piano::feed_resonance(int key, int frames) noexcept {
  const float* force = strings_[key].block.data();
  if (const float share = trim_.resonance * resonance_share(key); share != 1) {
    std::transform(force, force + kTickFrames, scaled_forces_[key].begin(),
                   [share](float x) { return share * x; });
    force = scaled_forces_[key].data();
  }
  sympathetic_.feed(key, force, frames);
}

void Piano::play_low_knocks(std::span<const int> keys, float* left, float* right, int frames) noexcept {
  const int reduced_frames = low_knocks_.reduced_frames(frames);
  if (controls_->is_unity()) {
    for (const int key : keys) voices_[key].low_knock_into(low_knocks_, frames);
    low_knocks_.finish(left, right, frames);
    sympathetic_.shake(low_knocks_.reduced()[0].data(), low_knocks_.reduced()[1].data(), reduced_frames);
    return;
  }
  // One upsampler serves all the buses, so their gains go on ahead of it.
  ReducedRateMix::Channels heard{}, shaking{};
  for (int bus = 0; bus < controls_->bus_count(); ++bus) {
    float share = 0;
    for (const int key : keys) {
      if (bus_of(key) != bus) continue;
      voices_[key].low_knock_into(low_knocks_, frames);
      share = std::max(share, resonance_share(key));
    }
    ReducedRateMix::Channels part{};
    low_knocks_.mix().finish(part[0].data(), part[1].data(), reduced_frames);
    for (int side = 0; side < 2; ++side) {
      const Ramp gain = controls_->gain(bus, side);
      for (int t = 0; t < reduced_frames; ++t) {
        heard[side][t] += gain[low_knocks_.frame_of(t)] * part[side][t];
        shaking[side][t] += share * part[side][t];
      }
    }
  }
  low_knocks_.raise(heard, left, right, frames);
  sympathetic_.shake(shaking[0].data(), shaking[1].data(), reduced_frames);
}

void Piano::process(float* left, float* right, int frames) noexcept {
  std::array<int, kPianoKeys> ringing_keys, knocking_keys;
  std::size_t strings = 0, knocks = 0;
  for (int key = 0; key < kPianoKeys; ++key) {
    if (voices_[key].string_rings()) ringing_keys[strings++] = key;
    if (voices_[key].knock_rings()) knocking_keys[knocks++] = key;
  }
  const std::span<const int> ringing(ringing_keys.data(), strings), knocking(knocking_keys.data(), knocks);

  alignas(64) Block bridge_left{}, bridge_right{}, knock_left{}, knock_right{};
  buses_.open(*controls_, {.left = bridge_left.data(), .right = bridge_right.data()}, frames);
  excite_strings(ringing, frames);
  strings_.process(frames);
  for (int bus = 0; bus < controls_->bus_count(); ++bus) sum_strings(ringing, bus, frames);

  // Knocks are stored as they were heard, so they pass by the board.
  play_low_knocks(knocking, knock_left.data(), knock_right.data(), frames);

  sympathetic_.process(mix_, buses_[0].left, buses_[0].right, frames);
  diffuse_.process(buses_[0].left, buses_[0].right, frames);
  buses_.close();
  board_.process(bridge_left.data(), bridge_right.data(), left, right, frames);

  buses_.open(*controls_, {.left = left, .right = right}, frames);
  for (int bus = 0; bus < controls_->bus_count(); ++bus) {
    for (const int key : knocking)
      if (bus_of(key) == bus) voices_[key].knock_into(mix_, frames);
    mix_.finish(buses_[bus].left, buses_[bus].right, frames);
  }
  buses_.close();
  for (int t = 0; t < frames; ++t) {
    left[t] += knock_left[t];
    right[t] += knock_right[t];
  }
}

}  // namespace aliquot
