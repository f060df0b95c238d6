#pragma once

#include <array>
#include <cstdint>

#include "engine/dsp/resonator_bank.h"
#include "engine/dsp/upsampler.h"

namespace aliquot {

inline constexpr int kDiffuseBands = 2 * kLanes;
inline constexpr std::array<double, 6> kDiffuseT60s = {0.06, 0.14, 0.32, 0.7, 1.5, 3.2};
inline constexpr int kDiffuseStages = static_cast<int>(kDiffuseT60s.size());

/// Bands are evenly spaced in auditory bandwidths from 40 Hz to 15 kHz; `band` may be fractional.
double diffuse_band_hz(double band) noexcept;

/// The power, summed over both channels, that starts in each band and dies with each decay time.
using DiffuseBurst = std::array<std::array<float, kDiffuseBands>, kDiffuseStages>;
using DiffuseBandGains = std::array<float, kDiffuseBands>;

/// What remains of a knock once its modes are too dense to tell apart: noise that dies away in each
/// band (Polack's model of reverberation). Independent noises add as powers, so one generator serves
/// any number of bursts at a fixed cost.
class DiffuseNoise {
 public:
  /// `decay_scale` multiplies every decay time.
  DiffuseNoise(double rate_hz, double decay_scale, std::uint64_t seed) noexcept;

  void reset() noexcept;
  void add(const DiffuseBurst& burst, const DiffuseBandGains& power_gains) noexcept;
  void add(const DiffuseBurst& burst, float power_gain) noexcept;

  /// Multiplies the amplitude of the bursts that are added or held from now on.
  void scale_bursts(float amplitude) noexcept { burst_power_ = amplitude * amplitude; }
  /// The same, but building up with the time constant of set_rise(), as a body's echoes do.
  void add_gradually(const DiffuseBurst& burst, const DiffuseBandGains& power_gains) noexcept;
  void set_rise(double rise_s, double rate_hz) noexcept;

  /// Adds powers for one tick only, from the next call of tick().
  void hold(const DiffuseBandGains& powers, float power_gain) noexcept;

  void tick() noexcept;

  /// Adds onto `left` and `right`.
  void process(float* left, float* right, int frames) noexcept;

  bool is_silent() const noexcept { return silent_; }
  void copy_state(const DiffuseNoise& other) noexcept;

  /// The share of a band's power, per hertz, that lies at `frequency_hz`.
  static double band_shape(int band, double frequency_hz) noexcept;

  struct Pack {
    Lanes coupling{}, loss{}, glide{}, side_share{}, target{}, amplitude{};
    std::array<Lanes, 4> band{}, low{};  // Two sections for the mid signal, two for the side.
    alignas(64) std::array<std::uint32_t, kLanes> seeds{}, side_seeds{};
  };
  using Recent = std::array<std::array<float, 2>, 2>;  ///< The last two sums of the bands, mid and side.

 private:
  void aim() noexcept;

  std::array<Pack, kDiffuseBands / kLanes> packs_{};  ///< The lower one runs at the reduced rate.
  std::array<Recent, kDiffuseBands / kLanes> recent_{};
  int decimation_, phase_ = 0;
  std::array<Upsampler, 2> upsamplers_;
  DiffuseBurst powers_{};
  DiffuseBandGains unrisen_{}, held_{}, held_next_{};
  float unrisen_tick_decay_ = 0;
  DiffuseBandGains unit_power_gains_{};
  std::array<float, kDiffuseStages> tick_decays_{};

  float burst_power_ = 1;
  bool silent_ = true;
  bool needs_aim_ = false;
};

}  // namespace aliquot
