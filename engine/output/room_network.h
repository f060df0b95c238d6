#pragma once

#include <array>

#include "engine/core/glide.h"
#include "engine/dsp/block_delay.h"

namespace aliquot {

/// Signs unlike any row of the Hadamard matrix. Matching a row would merge all echoes into one path.
constexpr float scrambled_sign(int index) { return (0x4D1B >> index & 1) != 0 ? -1.0f : 1.0f; }

/// Two stages of delays and orthogonal mixing make the early reflections, and feed a 16-line
/// feedback delay network. Every delay is longer than a tick, so all loops run along time.
struct RoomNetwork {
  static constexpr int kPaths = 8;
  static constexpr int kLines = 16;
  using Block = std::array<float, kTickFrames>;

  struct Line {
    BlockDelay delay;
    int delay_frames = 0;
    float centre_tap = 0, side_taps = 0;  ///< The loss filter, with side taps at near_tap and far_tap.
    float bass_gain = 0, bass_state = 0;  ///< So much of a one-pole low-pass is added to it.
  };

  /// Leaves the answer to `frames` <= kTickFrames frames in `wet`.
  void process(const float* left, const float* right, Ramp send, int frames) noexcept;

  alignas(64) std::array<Block, kPaths> early{};
  alignas(64) std::array<Block, kLines> late{};
  alignas(64) std::array<Block, 2> wet{};

  std::array<BlockDelay, 2> inputs;
  std::array<int, kPaths> first_delay_frames{};
  std::array<Line, kPaths> paths;
  std::array<Line, kLines> lines;
  int near_tap = 1, far_tap = 2;
  float early_gain = 0, late_send = 0;
  float bass_step = 0;  ///< Of the low-pass. At 0 it is skipped.
};

}  // namespace aliquot
