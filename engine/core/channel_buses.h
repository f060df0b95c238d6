#pragma once

#include <algorithm>
#include <array>

#include "engine/core/channel_controls.h"

namespace aliquot {

/// Room for an instrument to sum each channel's voices apart, so that each gets its own gain. With all gains
/// at unity, the one bus is the output itself and costs nothing.
class ChannelBuses {
 public:
  struct Bus {
    float* left;
    float* right;
  };

  /// What is added to a bus from now on reaches `output` by the end of close().
  void open(const ChannelControls& controls, Bus output, int frames) noexcept {
    controls_ = &controls;
    output_ = output;
    frames_ = frames;
    is_direct_ = controls.is_unity();
    for (int bus = 0; !is_direct_ && bus < controls.bus_count(); ++bus) samples_[bus] = {};
  }

  Bus operator[](int bus) noexcept {
    return is_direct_ ? output_ : Bus{.left = samples_[bus][0].data(), .right = samples_[bus][1].data()};
  }

  void close() noexcept {
    for (int bus = 0; !is_direct_ && bus < controls_->bus_count(); ++bus) {
      const Ramp left_gain = controls_->gain(bus, 0), right_gain = controls_->gain(bus, 1);
      for (int i = 0; i < frames_; ++i) {
        output_.left[i] += left_gain[i] * samples_[bus][0][i];
        output_.right[i] += right_gain[i] * samples_[bus][1][i];
      }
    }
  }

 private:
  alignas(64) std::array<std::array<std::array<float, kTickFrames>, 2>, kMidiChannels + 1> samples_{};
  const ChannelControls* controls_ = nullptr;
  Bus output_{};
  int frames_ = 0;
  bool is_direct_ = true;
};

}  // namespace aliquot
