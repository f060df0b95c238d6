#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/dsp/resonator_bank.h"
#include "engine/dsp/split_fft.h"

namespace aliquot {

/// kLanes modes that nothing drives, each a phasor that turns once a hop.
struct PhasorPack {
  Lanes damper_nepers{};  ///< What a lowered damper takes in a hop.

  /// What ResonatorBank::prune() would find for a phasor of 1, so that both sleep alike.
  Lanes power_gain{};

  int highest_bin = 0;
  int modes = 0;  ///< The lanes in use.
  Lanes real{}, imaginary{};
  Lanes turn_real{}, turn_imaginary{};

  /// With left + j right as one complex signal: its gain at the positive frequency, and at the negative.
  Lanes positive_real{}, positive_imaginary{}, negative_real{}, negative_imaginary{};

  alignas(64) std::array<std::int32_t, kLanes> bins{};  ///< The one just under each mode.
  alignas(64) std::array<float, 4 * kLanes> weights{};  ///< Each mode's shares of the four bins around it.

  Lanes omega{}, hop_decay{};  ///< As designed: radians a sample, and the share that a hop leaves.
  Lanes cosine{}, sine{};      ///< Of omega, as tuned.
};

/// The sum of their squares, each times its `power_gain`.
float phasor_power(std::span<const PhasorPack> packs) noexcept;

/// Sums phasors by inverse FFT (Rodet and Depalle). Once a hop each adds to four bins, and the frames are
/// crossfaded linearly. The error is about 69 dB under a steady mode. Only the constructor allocates.
class SpectralMix {
 public:
  /// Each of the `parts` has an output of its own. `hop_samples` is a power of two, 16 at least.
  SpectralMix(int hop_samples, int parts);

  /// Sets the pack to `ratio` times its designed frequencies. Its turn is as `turn_samples` at those.
  void tune(PhasorPack& pack, double ratio, double turn_samples) const noexcept;

  /// Adds the phasors, as they stand, to the frame that is being made.
  void add(std::span<PhasorPack> packs) noexcept;

  /// Turns them by a hop first. `damper` is 1 if lowered, and under 0 gives back what it took.
  void turn_and_add(std::span<PhasorPack> packs, float damper) noexcept;

  /// The frame holds newcomers as they are now. They sound in full from the hop that finish_hop() starts.
  void finish_newcomers(int part) noexcept;

  /// The left and right samples of the hop that finish_hop() will start, for the caller to add to.
  std::array<float*, 2> coming_hop(int part) noexcept;

  /// The frame holds all of the part's phasors as they will be in a hop. Makes the samples until then.
  void finish_hop(int part) noexcept;

  /// Adds `count` samples, from the hop's sample `first` on, onto `left` and `right`.
  void play(int part, int first, float* left, float* right, int count) const noexcept;

  bool is_sounding(int part) const noexcept { return (sounding_ >> part & 1U) != 0; }
  bool is_silent() const noexcept { return sounding_ == 0; }
  int hop_samples() const noexcept { return hop_; }

  void reset() noexcept { sounding_ = has_tail_ = 0; }
  void copy_state(const SpectralMix& other) noexcept;

 private:
  /// This hop's samples and then the start of the next one's, left and right.
  float* samples(int part) noexcept { return &samples_[static_cast<std::size_t>(part) * 4 * hop_]; }
  void add(std::span<PhasorPack> packs, bool turns, float damper) noexcept;
  SplitComplex transform() noexcept;

  int hop_;
  SplitFft fft_;
  std::vector<Lanes> bins_;  ///< For the modes over each bin: four bins' sums of the four gains.
  int highest_bin_ = -1;
  AlignedFloats spectrum_, wave_, window_, samples_;
  std::uint32_t sounding_ = 0, has_tail_ = 0;  ///< A bit for each part.
};

}  // namespace aliquot
