#pragma once

#include <array>
#include <numbers>
#include <vector>

namespace aliquot {

/// Touch is described at the octaves 250 Hz to 16 kHz.
inline constexpr int kTouchBands = 7;
inline constexpr double kLowestTouchBandHz = 250;
using TouchGainsDb = std::array<float, kTouchBands>;

struct TouchPoint {
  float velocity = 0;
  TouchGainsDb gains_db{};
};

/// How a spectrum changes with velocity. Points are in rising order of velocity.
using TouchCurve = std::vector<TouchPoint>;

/// How far `velocity` is from one velocity to another, by ratio: a keyboard's velocity is nearer to a
/// speed than to a level in dB.
double velocity_share(double from, double to, double velocity) noexcept;

/// Interpolates between the points, and is level beyond them.
TouchGainsDb touch_at(const TouchCurve& curve, float velocity) noexcept;

/// Where a frequency lies among the bands, from 0 to kTouchBands - 1.
float touch_band_position(double frequency_hz) noexcept;

/// Shelves in cascade, one between each pair of bands.
class TouchFilter {
 public:
  TouchFilter() = default;
  explicit TouchFilter(double rate_hz) noexcept;

  /// Sets the gains and clears the state.
  void start(const TouchGainsDb& gains_db) noexcept;
  void process(float* samples, int frames) noexcept;
  double gain_db(double omega) const noexcept;

  static constexpr float kDamping = std::numbers::sqrt2_v<float>;

  /// Simper's trapezoidal state-variable filter, whose high shelf keeps its shape in `float`.
  struct Shelf {
    float corner = 0;  // tan(omega / 2) midway up the shelf.
    float g = 0, scale = 0, high_gain = 1, band_gain = 0;
    float band_state = 0, low_state = 0;
  };

  /// Open to kernels that run many filters at once.
  struct State {
    std::array<Shelf, kTouchBands - 1> shelves{};
    float gain = 1;
  };
  State& state() noexcept { return state_; }

 private:
  State state_;
};

}  // namespace aliquot
