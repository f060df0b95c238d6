#pragma once

#include <array>
#include <atomic>
#include <vector>

namespace aliquot {

/// Levels, load and recent samples, written by the audio thread and read by one other.
class Meters {
 public:
  static constexpr std::size_t kHistoryFrames = 8192;

  struct Reading {
    std::array<float, 2> peaks{};  ///< Since the last reading.
    float load = 0;                ///< The share of real time spent on the sound.
    int dropouts = 0;
  };

  void measure(const float* left, const float* right, int frames) noexcept;
  void count_block(double work_s, double block_s, bool had_dropout) noexcept;

  Reading read() noexcept;

  /// The mean of both channels, oldest sample first.
  std::vector<float> history() const;

 private:
  std::array<std::atomic<float>, 2> peaks_{};
  std::atomic<float> load_{0};
  std::atomic<int> dropouts_{0};
  std::array<std::atomic<float>, kHistoryFrames> history_{};
  std::atomic<std::size_t> frames_{0};
};

}  // namespace aliquot
