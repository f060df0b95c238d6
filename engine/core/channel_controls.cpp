#include "engine/core/channel_controls.h"

#include <algorithm>
#include <cmath>

namespace aliquot {

ChannelControls::ChannelControls(double rate_hz)
    : gains_(kMidiChannels + 1, {Glide(rate_hz, 1), Glide(rate_hz, 1)}) {
  shares_.fill(1);
}

const ChannelControls& ChannelControls::neutral() {
  static const ChannelControls controls(48000);  // It never glides, so any rate will do.
  return controls;
}

void ChannelControls::aim(const std::array<StereoGain, kMidiChannels + 1>& gains, ChannelSet playing,
                          bool at_once) noexcept {
  const auto power = [](const StereoGain& gain) { return gain[0] * gain[0] + gain[1] * gain[1]; };
  const float shared_power = power(gains.back());
  for (int channel = 0; channel <= kMidiChannels; ++channel) {
    // A channel's first note must not start under a glide.
    const bool is_new = channel != kSharedChannel && !playing_[channel];
    for (int side = 0; side < 2; ++side) gains_[channel][side].aim(gains[channel][side], at_once || is_new);
    const float own_power = power(gains[channel]);
    shares_[channel] = own_power < 0.999F * shared_power ? std::sqrt(own_power / shared_power) : 1;
  }
  playing_ = playing;
  is_settled_ = false;
  assign_buses();
}

void ChannelControls::tick() noexcept {
  tick_phase_ = 0;
  if (is_settled_) return;
  is_settled_ = true;
  for (int channel = 0; channel <= kMidiChannels; ++channel) {
    if (channel != kSharedChannel && !playing_[channel]) continue;
    for (Glide& glide : gains_[channel]) {
      glide.tick();
      is_settled_ &= !glide.is_moving();
    }
  }
  assign_buses();
}

void ChannelControls::assign_buses() noexcept {
  bus_count_ = 1;
  for (int channel = 0; channel < kMidiChannels; ++channel) {
    const auto is_alike = [&](int leader) {
      return std::ranges::equal(gains_[channel], gains_[leader], [](const Glide& a, const Glide& b) {
        return a.value() == b.value() && a.ramp(0).start == b.ramp(0).start;
      });
    };
    int bus = 0;
    while (playing_[channel] && bus < bus_count_ && !is_alike(leaders_[bus])) ++bus;
    if (bus == bus_count_) leaders_[bus_count_++] = channel;
    buses_[channel] = bus;
  }
}

}  // namespace aliquot
