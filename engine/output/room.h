#pragma once

#include "engine/core/glide.h"
#include "engine/output/output_settings.h"
#include "engine/output/room_network.h"

namespace aliquot {

/// A small room, which costs nothing while it is off or has died away. Only the constructor allocates.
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
  int to_frames(double delay_ms, float size) const noexcept;
  void set_losses() noexcept;

  double rate_hz_;
  float size_ = 1;
  RoomSettings settings_;
  Glide send_, gain_, decay_s_, brightness_, bass_;
  RoomNetwork network_;
  bool is_empty_ = true;
  bool was_audible_ = false;
  int quiet_frames_ = 0;
};

}  // namespace aliquot
