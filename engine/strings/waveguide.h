#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "engine/core/constants.h"
#include "engine/dsp/aligned_floats.h"
#include "engine/strings/loop_guide.h"

namespace aliquot {

/// A second-order allpass: the bilinear transform of an analogue one at tan(omega / 2) = `corner`.
struct Allpass {
  double corner = 1;
  double damping = 1;  ///< 1 / Q.

  /// Radians of lag, from 0 to 2 pi, where tan(omega / 2) is `warped`.
  double lag(double warped) const noexcept;

  bool operator==(const Allpass&) const = default;
};

/// Any stable biquad, in a state-variable form that keeps low poles in place in `float`:
///   low += coupling * band;  next = band + loss * (x - low - band);
///   y = direct * x + band_gain * (band + next) + low_gain * low.
/// The defaults pass their input through; direct = 1, band_gain = -1 is an allpass.
struct LoopSection {
  float coupling = 0, loss = 0;
  float direct = 1, band_gain = 0, low_gain = 0;

  static LoopSection from_biquad(double b0, double b1, double b2, double a1, double a2) noexcept;
  static LoopSection from_allpass(const Allpass& allpass) noexcept;

  bool operator==(const LoopSection&) const = default;
};

inline constexpr int kMaxLossSections = 3;

/// A string as one loop: delay line, fractional delay, dispersion, loop filter and damper.
struct WaveguideModel {
  double omega = 1;  ///< The first partial, in radians a sample.
  int delay_samples = 1;
  double fraction_samples = 1;  ///< The first-order allpass's delay at low frequencies.
  std::vector<Allpass> dispersion;
  std::vector<LoopSection> loss;
  double loss_lag = 0;  ///< Radians by which `loss` delays the first partial.
  float gain = 0;
  float note_level = 1;  ///< Built into what drives it. A wave that is taken over is scaled by its change.

  /// A lowered damper takes `damper_nepers` from every round trip, and `damper_treble_nepers` more
  /// above the corner of a one-pole filter with the coefficient `damper_smoothing`.
  float damper_nepers = 0, damper_treble_nepers = 0, damper_smoothing = 1;
};

/// What the resonators beside a string are scaled by when it is taken over. Their gains go with the pitch,
/// and they must stay in balance with the waveguide.
inline float beat_gain_between(const WaveguideModel& from, const WaveguideModel& to) noexcept {
  return static_cast<float>(from.omega / to.omega) * to.note_level / from.note_level;
}

/// One string's state. A WaveguideBank runs it together with others.
class Waveguide {
 public:
  /// How far down bend() can go.
  static constexpr double kLowestBendRatio = 0.25;

  struct SectionState {
    float band = 0, low = 0;
  };

  /// All that decides how it rings on, if no damper touches it.
  struct State {
    float past(int age_samples) const noexcept { return line[(position - age_samples) & mask]; }

    const float* line;
    unsigned mask, position;
    int delay_samples;
    float fraction_coefficient;
    float fraction_state;  ///< What the fractional delay adds to its next output.
    std::span<const LoopSection> dispersion, loss;
    std::span<const SectionState> dispersion_states, loss_states;
    float gain;
  };

  Waveguide() = default;
  explicit Waveguide(WaveguideModel model);

  /// Before WaveguideBank::process() the force on the string, and after it the wave at the bridge.
  alignas(64) std::array<float, kTickFrames> block{};

  /// 0 is a raised damper and 1 a lowered one. The loss glides there within a tick or two.
  void set_damper(float amount) noexcept;

  /// The root-mean-square wave over the last round trip.
  float level() const noexcept;

  const WaveguideModel& model() const noexcept { return model_; }
  bool is_bent() const noexcept { return omega_ != model_.omega; }

  /// Only straight after WaveguideBank::set_apart(): at other times its filters' states are in the bank.
  State state() const noexcept;

  /// Tells it, for each block, whether that holds a force. If not, the block is not read.
  void count_force(bool is_forced, int frames) noexcept { force_clock_.advance(is_forced, frames); }

 private:
  friend class WaveguideBank;

  struct Scalars {
    float fraction_input = 0, fraction_output = 0;
    float damper_low = 0, damper_gain = 1, damper_cut = 0;
  };

  void reset() noexcept;
  void bend(double ratio) noexcept;
  bool has_loop_of(const Waveguide& other) const noexcept;
  void copy_state(const Waveguide& other) noexcept;
  LoopPast recent_past() const noexcept;

  /// Where the next tick's samples go into the line, and where they come out of it. Neither run wraps: the
  /// ring's start is written behind its end, and copied back by advance().
  float* entrance() noexcept { return &line_[entrance_index()]; }
  const float* exit() const noexcept {
    const int index = static_cast<int>(entrance_index()) - delay_samples_;
    return &line_[index < 0 ? index + mask_ + 1 : index];
  }
  unsigned entrance_index() const noexcept {
    const unsigned index = position_ & mask_;
    return index < kTickFrames ? index + mask_ + 1 : index;
  }

  void advance(int frames) noexcept {
    const unsigned start = entrance_index(), size = mask_ + 1, first = std::max(start, size);
    if (start + frames > size) std::copy(&line_[first], &line_[start + frames], &line_[first - size]);
    position_ += frames;
  }

  float past(int age_samples) const noexcept { return line_[(position_ - age_samples) & mask_]; }

  WaveguideModel model_;
  AlignedFloats line_;
  unsigned mask_ = 0, position_ = 0;
  int delay_samples_ = 1;
  float fraction_coefficient_ = 0;
  std::vector<LoopSection> dispersion_;
  std::vector<SectionState> dispersion_states_;
  std::array<SectionState, kMaxLossSections> loss_states_{};
  Scalars scalars_;
  float damper_amount_ = 0, damper_gain_target_ = 1, damper_cut_target_ = 0;
  double omega_ = 1;  // As it is bent.
  int period_samples_ = 1;
  ForceClock force_clock_;
};

}  // namespace aliquot
