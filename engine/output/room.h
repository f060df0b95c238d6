#pragma once

#include <array>

#include "engine/output/block_delay.h"
#include "engine/output/glide.h"
#include "engine/output/output_settings.h"

namespace aliquot {

/// Two stages of delays and orthogonal mixing make the early reflections, and feed a 16-line
/// feedback delay network. Every delay is longer than a tick, so all loops run along time.
class Room {
 public:
  explicit Room(double rate_hz);

  /// Level and decay glide. A new size fades the room out and starts it afresh.
  void configure(const RoomSettings& settings) noexcept;
  void reset() noexcept;
  void tick() noexcept;

  /// Adds the room's answer onto its input. A call never runs past the next tick.
  void process(float* left, float* right, int tick_phase, int frames) noexcept;

  bool is_silent() const noexcept { return is_empty_; }

 private:
  static constexpr int kPaths = 8;
  static constexpr int kLines = 16;
  using Block = std::array<float, kTickFrames>;

  struct Line {
    BlockDelay delay;
    int delay_frames = 0;
    float centre_tap = 0, side_taps = 0;
  };

  int to_frames(double delay_ms, float size) const noexcept;
  void set_losses() noexcept;
  void reflect(const float* left, const float* right, int tick_phase, int frames) noexcept;
  void reverberate(int frames) noexcept;

  double rate_hz_;
  int near_tap_, far_tap_;
  float size_ = 1;
  RoomSettings settings_;
  Glide send_, gain_, decay_s_, brightness_;

  std::array<BlockDelay, 2> inputs_;
  std::array<int, kPaths> first_delay_frames_{};
  std::array<Line, kPaths> paths_;
  std::array<Line, kLines> lines_;
  float late_send_ = 0;

  alignas(64) std::array<Block, kPaths> early_{};
  alignas(64) std::array<Block, kLines> late_{};
  alignas(64) std::array<Block, 2> wet_{};

  bool is_empty_ = true;
  bool was_audible_ = false;
  int quiet_frames_ = 0;
};

}  // namespace aliquot
