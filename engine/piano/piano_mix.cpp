// How the piano's voices are summed: strings through the board, and knocks beside it. Each MIDI channel's
// keys take its gain, and resonance and noise, which are on bus 0, the shared one.

#include <algorithm>

#include "engine/dsp/weighted_sum.h"
#include "engine/piano/piano.h"

namespace aliquot {

// Bus 0 comes last, and leaves its resonators queued for the sympathetic bank to finish with its own.
void Piano::excite_strings(int frames) noexcept {
  for (const int key : in_waveguides_) voices_[key].queue_blow(blows_);
  blows_.run(frames);
  for (int bus = controls_->bus_count() - 1; bus >= 0; --bus) {
    for (const int key : in_waveguides_) {
      KeyVoice& voice = voices_[key];
      if (bus_of(key) != bus) continue;
      voice.excite(strings_[key], string_damper(key), mix_, frames);
      if (voice.has_side()) voice.excite_side(strings_[side_of(key)], frames);
    }
    if (bus > 0) mix_.finish(buses_[bus].left, buses_[bus].right, frames);
  }
}

void Piano::sum_strings(int bus, int frames) noexcept {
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
  for (const int key : in_waveguides_) {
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
  play_free_modes(string_modes_, bus, hop_frame_, output.left, output.right, frames);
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

void Piano::play_free_modes(const SpectralMix& modes, int bus, int first, float* left, float* right,
                            int count) const noexcept {
  for (int channel = 0; channel < kMidiChannels; ++channel) {
    if (modes.is_sounding(channel) && controls_->bus_of(channel) == bus)
      modes.play(channel, first, left, right, count);
  }
}

// One upsampler serves all the buses, so their gains go on ahead of it.
void Piano::play_low_knocks(float* left, float* right, int frames) noexcept {
  const int reduced_frames = low_knocks_.reduced_frames(frames);
  const auto play_bus = [&](int bus) {
    ReducedRateMix::Channels part{};
    for (const int key : in_knock_resonators_) {
      if (bus_of(key) == bus) voices_[key].low_knock_into(low_knocks_, frames);
    }
    low_knocks_.mix().finish(part[0].data(), part[1].data(), reduced_frames);
    play_free_modes(knock_modes_, bus, hop_frame_ / ticks_per_hop_, part[0].data(), part[1].data(),
                    reduced_frames);
    return part;
  };
  if (controls_->is_unity()) {
    const ReducedRateMix::Channels whole = play_bus(0);
    low_knocks_.raise(whole, left, right, frames);
    sympathetic_.shake(whole[0].data(), whole[1].data(), reduced_frames);
    return;
  }
  ReducedRateMix::Channels heard{}, shaking{};
  for (int bus = 0; bus < controls_->bus_count(); ++bus) {
    float share = 0;
    for (const int key : knocking_) {
      if (bus_of(key) == bus) share = std::max(share, resonance_share(key));
    }
    const ReducedRateMix::Channels part = play_bus(bus);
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
  if (!just_pressed_.empty()) strike_new_keys();
  alignas(64) Block bridge_left{}, bridge_right{}, knock_left{}, knock_right{};
  buses_.open(*controls_, {.left = bridge_left.data(), .right = bridge_right.data()}, frames);
  excite_strings(frames);
  strings_.process(frames);
  for (int bus = 0; bus < controls_->bus_count(); ++bus) sum_strings(bus, frames);
  if (has_fading_force_) sympathetic_.feed_duplex(&fading_force_[hop_frame_]);
  bridge_meter_.hear(buses_[0].left, buses_[0].right, frames);

  // Knocks are stored as they were heard, so they pass by the board.
  play_low_knocks(knock_left.data(), knock_right.data(), frames);

  sympathetic_.process(mix_, buses_[0].left, buses_[0].right, frames);
  diffuse_.process(buses_[0].left, buses_[0].right, frames);
  buses_.close();
  board_.process(bridge_left.data(), bridge_right.data(), left, right, frames);

  buses_.open(*controls_, {.left = left, .right = right}, frames);
  for (int bus = 0; bus < controls_->bus_count(); ++bus) {
    for (const int key : in_knock_resonators_)
      if (bus_of(key) == bus) voices_[key].knock_into(mix_, frames);
    mix_.finish(buses_[bus].left, buses_[bus].right, frames);
  }
  buses_.close();
  for (int t = 0; t < frames; ++t) {
    left[t] += knock_left[t];
    right[t] += knock_right[t];
  }
  hop_frame_ = (hop_frame_ + frames) % (ticks_per_hop_ * kTickFrames);
}

}  // namespace aliquot
