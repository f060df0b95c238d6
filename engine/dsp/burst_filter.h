#pragma once

#include <span>
#include <vector>

namespace aliquot {

/// A long FIR filter for an input that is mostly silent, such as a hammer's force. Its cost follows
/// the length of the burst, and is nothing once the burst has passed through.
class BurstFilter {
 public:
  /// The widest transposition, either way.
  static constexpr double kMaxRatio = 1.13;

  BurstFilter() = default;
  explicit BurstFilter(std::vector<float> taps);

  void reset() noexcept { stored_ = age_ = 0; }

  /// Moves the response up in frequency by `ratio`, for a string that is struck while bent.
  void transpose(double ratio) noexcept;

  /// Overwrites `frames` <= kTickFrames samples of `output`. A null `input` is silence.
  void process(const float* input, float* output, int frames) noexcept;

  bool is_active() const noexcept { return stored_ > 0; }

  /// Continues the burst that is passing through `other`, if it fits.
  void copy_state(const BurstFilter& other) noexcept;

 private:
  std::vector<float> designed_taps_;
  std::vector<float> padded_taps_;  // With a tick of zeros on either side, so the kernel has no edges.
  std::vector<float> history_;
  double ratio_ = 0;
  int length_ = 0;
  int stored_ = 0;  // Samples in the history; silence has followed them.
  int age_ = 0;     // Samples since the history's first.
};

}  // namespace aliquot
