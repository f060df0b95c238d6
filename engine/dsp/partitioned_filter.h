#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/core/constants.h"

namespace aliquot {

/// Pairs of long FIR filters on one input that is mostly silent, such as a hammer's force. They work a tick
/// at a time by FFT, without delay, a pair as one complex filter. They cost nothing once the burst has
/// passed.
class PartitionedFilter {
 public:
  /// The widest transposition, either way.
  static constexpr double kMaxRatio = 1.13;

  using Taps = std::array<std::span<const float>, 2>;
  using Outputs = std::array<float*, 2>;

  /// The taps must outlive it. Only the constructor allocates.
  explicit PartitionedFilter(std::span<const Taps> pairs);

  void reset() noexcept { silent_frames_ = kLongAgo; }

  /// Before a burst: moves the responses up in frequency by `ratio`, for a string that is struck while bent.
  /// `tick_phase` is how many frames of this tick have passed.
  void prepare(double ratio, int tick_phase) noexcept;

  /// Overwrites `frames` samples of the outputs of each pair that is active or has an input, and may spoil
  /// the rest of a tick's length. A null `input` is silence. A call must not run past the end of a tick.
  void process(const float* input, std::span<const Outputs> outputs, int frames) noexcept;

  int frames_left_in_tick() const noexcept { return kTickFrames - phase_; }
  bool is_active(std::size_t pair) const noexcept { return silent_frames_ < pairs_[pair].length; }
  bool is_active() const noexcept { return silent_frames_ < longest_; }

  /// Between two ticks: continues the burst that is passing through `other`.
  void copy_state(const PartitionedFilter& other) noexcept;

  static constexpr int kPoints = 2 * kTickFrames;
  struct alignas(64) Spectrum {
    std::array<float, kPoints> real, imaginary;
  };
  struct Product {
    const Spectrum *input, *taps;
  };

 private:
  static constexpr int kLongAgo = 1 << 24;

  // Once the input has ended, several ticks are answered at once, while the spectra are in the cache.
  static constexpr int kTicksAhead = 4;
  using Block = std::array<float, kTickFrames>;

  struct Pair {
    Taps taps;
    int length = 0;                    ///< As transposed.
    std::vector<Spectrum> partitions;  ///< By lag in ticks. Each is transposed when it is next needed.
    std::vector<double> ratios;
    std::array<std::array<float, 3 * kTickFrames>, 2> heads{};  ///< The first tick's taps, between zeros.

    /// The answers of this tick and the next few to the ticks before, up to `answered_until`.
    alignas(64) std::array<std::array<Block, 2>, kTicksAhead> answers{};
    long answered_until = 0;
  };

  void transpose(double ratio) noexcept;
  const Spectrum& partition(Pair& pair, int lag) const noexcept;
  void remember(const float* input) noexcept;
  void answer_tick(Pair& pair, long tick) noexcept;
  void answer_past(Pair& pair, bool has_input) noexcept;
  void answer_part_of_tick(Pair& pair, Outputs outputs, int frames) noexcept;

  std::vector<Pair> pairs_;
  std::vector<Spectrum> inputs_;   ///< A ring of the ticks that had an input.
  std::vector<long> input_ticks_;  ///< When each was.
  std::vector<Product> products_;
  std::size_t stored_ = 0;
  long tick_ = 0;
  double ratio_ = 1;
  int longest_ = 0, phase_ = 0, silent_frames_ = kLongAgo;
  bool tick_has_input_ = false;
  Block tick_input_{};
};

}  // namespace aliquot
