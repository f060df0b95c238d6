#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "engine/dsp/phasor_drive.h"
#include "engine/dsp/spectral_mix.h"

namespace aliquot {

/// What happens to free modes during a hop.
struct HopMotion {
  float damper = 0;  ///< As for SpectralMix::turn_and_add().
  double ratio = 1;  ///< Of their designed frequencies.
  double slip_samples =
      0;  ///< How much further than the hop they turn, for a bend that came during the last.
};

/// The ringing of a ResonatorBank once nothing drives it, which a SpectralMix plays far more cheaply. The
/// bank is then free for the next blow, and the two add. Only the constructor allocates.
class FreeModes {
 public:
  FreeModes() = default;

  /// `bank` must not be bent yet. It is the one that every later call means.
  FreeModes(const ResonatorBank& bank, int hop_samples);

  /// As a hop starts, takes the ringing out of the bank, which must be undamped, and adds it to the
  /// newcomers.
  void take(ResonatorBank& bank, double ratio, SpectralMix& mix) noexcept;

  /// Adds an impulse to each mode in order. It fades in over the next hop.
  void strike(std::span<const float> impulses, double ratio, const SpectralMix& mix) noexcept;

  /// Wakes the modes and appends what drive_phasors() needs to `drives`, which must have room for
  /// pack_count() more.
  void queue_drive(const float* input, double ratio, const SpectralMix& mix,
                   std::vector<PhasorDrive>& drives) noexcept;

  /// Moves on by a hop, and adds to the frame.
  void ring(const HopMotion& motion, SpectralMix& mix) noexcept;

  /// As ResonatorBank::prune(). The modes that go to sleep fade out over a hop.
  float prune(float floor) noexcept;

  /// As ResonatorBank::copy_state(). The phasors stand `lead_samples` in the future.
  void copy_state(const ResonatorBank& bank, const FreeModes& other, const ResonatorBank& other_bank,
                  float gain, double lead_samples) noexcept;

  void reset() noexcept;
  bool is_asleep() const noexcept { return awake_packs_ == 0; }
  std::size_t pack_count() const noexcept { return packs_.size(); }

  /// Marks the first `packs` as ringing, for the caller to give them phasors.
  std::span<PhasorPack> wake_first(std::size_t packs) noexcept {
    awake_packs_ = std::max(awake_packs_, static_cast<int>(packs));
    return std::span(packs_).first(packs);
  }

  std::span<const PhasorPack> awake_packs() const noexcept { return std::span(packs_).first(awake_packs_); }

  /// Tunes the ringing modes to `ratio` times their designed frequencies.
  void tune(double ratio, const SpectralMix& mix) noexcept;

 private:
  void wake(double ratio, const SpectralMix& mix) noexcept;

  std::vector<PhasorPack> packs_;
  int awake_packs_ = 0;
  int tuned_packs_ = 0;  ///< So many are tuned to `ratio_`.
  double ratio_ = 1;
};

}  // namespace aliquot
