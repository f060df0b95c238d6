#pragma once

namespace aliquot {

/// Keeps a stereo signal within full scale, without latency. Below the knee it changes no bit. The
/// first edge of a louder peak is rounded off, and the gain that this took is then held for the rest.
class Limiter {
 public:
  static constexpr float kKnee = 0.85f;
  static constexpr float kCeiling = 0.99f;

  explicit Limiter(double rate_hz);

  /// Returns false, leaving silence, if a sample is not a finite number.
  bool process(float* left, float* right, int frames) noexcept;

 private:
  int hold_frames_;
  float release_factor_;
  float envelope_ = 0;
  int frames_to_hold_ = 0;
};

}  // namespace aliquot
