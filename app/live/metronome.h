#pragma once

#include <atomic>
#include <complex>

namespace aliquot {

/// A click like a wood block's on every beat, higher on the first of a bar.
class Metronome {
 public:
  struct Settings {
    bool is_on = false;
    int beats_per_minute = 90;
    int beats_per_bar = 4;
    int level_db = -15;

    bool operator==(const Settings&) const = default;
  };

  /// Any thread.
  void set(const Settings& settings) noexcept;

  /// The beat of the bar that sounded last, from 0. Any thread.
  int beat() const noexcept { return beat_; }

  /// For the audio thread. Adds to both channels.
  void process(float* left, float* right, int frames, double rate_hz) noexcept;

 private:
  std::atomic<bool> is_on_{false};
  std::atomic<int> beats_per_minute_{0}, beats_per_bar_{1}, beat_{-1};
  std::atomic<float> gain_{0};

  double phase_ = 1;  ///< In beats.
  std::complex<float> click_{}, rotation_{};
};

}  // namespace aliquot
