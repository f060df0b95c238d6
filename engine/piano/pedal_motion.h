#pragma once

namespace aliquot {

/// Finds the strokes of a sustain pedal in its stream of positions, and ignores its jitter.
class PedalMotion {
 public:
  struct Stroke {
    enum class Direction { kNone, kDown, kUp } direction = Direction::kNone;
    float speed = 0;  ///< 1 for a pedal that moves at once, less for a careful foot.
  };

  Stroke move(float depth, double now_s) noexcept;

 private:
  float depth_ = 0;
  double crossing_started_s_ = 0;
  bool is_down_ = false;
};

}  // namespace aliquot
