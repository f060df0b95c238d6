#pragma once

#include <algorithm>
#include <span>

#include "engine/core/constants.h"
#include "engine/dsp/aligned_floats.h"

namespace aliquot {

/// A delay line that is written and read a block at a time. Its start is mirrored behind its end,
/// so that every read is one stretch of memory, which the compiler can vectorise.
class BlockDelay {
 public:
  static constexpr int kLongestRead = 2 * kTickFrames;

  BlockDelay() = default;
  explicit BlockDelay(int longest_delay) : samples_(length_for(longest_delay) + kLongestRead) {
    reset(longest_delay);
  }

  /// Empties the line. Using no more of it than is needed keeps it in the cache.
  void reset(int longest_delay) noexcept {
    length_ = length_for(longest_delay);
    position_ = 0;
    std::fill_n(samples_.begin(), length_ + kLongestRead, 0.0f);
  }

  /// kLongestRead samples, starting `delay` before the next one to be written.
  const float* read(int delay) const noexcept {
    return &samples_[position_ - delay + (position_ < delay ? length_ : 0)];
  }

  /// All that it holds, as a ring whose coming sample goes to position().
  std::span<const float> ring() const noexcept { return std::span(samples_).first(length_); }
  int position() const noexcept { return position_; }

  void write(const float* input, int frames) noexcept {
    std::copy_n(input, frames, entrance());
    advance(frames);
  }

  /// The same in two steps. A whole tick may be stored at the entrance, however few frames of it are kept.
  float* entrance() noexcept { return &samples_[position_]; }
  void advance(int frames) noexcept {
    float* const samples = samples_.data();
    const int end = position_ + frames;
    if (position_ < kLongestRead)
      std::copy(samples + position_, samples + std::min(end, kLongestRead), samples + length_ + position_);
    if (end > length_) std::copy(samples + length_, samples + end, samples);
    position_ = end >= length_ ? end - length_ : end;
  }

 private:
  // Whole ticks then never straddle the end, or a cache line.
  static int length_for(int longest_delay) noexcept {
    return (longest_delay + kTickFrames - 1) / kTickFrames * kTickFrames + kLongestRead;
  }

  AlignedFloats samples_;
  int length_ = 0;
  int position_ = 0;
};

}  // namespace aliquot
