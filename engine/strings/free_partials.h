#pragma once

#include <span>
#include <vector>

#include "engine/dsp/free_modes.h"
#include "engine/strings/loop_transform.h"

namespace aliquot {

/// The ringing of a string's waveguides once nothing drives them, as one free mode for each partial. The
/// waveguides are then free for the next blow, and the two add. Only the constructor allocates.
class FreePartials {
 public:
  /// `partials` are the loop's poles in rising order, each with its answer to an impulse as its left gain.
  /// The main waveguide is heard with the two gains, and the side one in opposite phase on the right.
  FreePartials(std::span<const Resonance> partials, float left_gain, float right_gain, int hop_samples);

  /// As a hop starts, adds what rings in the waveguides, which must be unbent and undamped. It fades in over
  /// that hop. `side` may be null.
  void take(const Waveguide& main, const Waveguide* side) noexcept;

  /// As a hop starts and before ring(), adds the main waveguide's wave during that hop onto `force`, as the
  /// means of kTickFrames runs of samples.
  void add_force(double ratio, const SpectralMix& mix, float* force) noexcept;

  /// As for FreeModes. The level is the main waveguide's.
  void ring(const HopMotion& motion, SpectralMix& mix) noexcept { modes_.ring(motion, mix); }
  float prune(float floor) noexcept { return modes_.prune(floor); }
  void copy_state(const FreePartials& other, float gain, double lead_samples) noexcept;
  void reset() noexcept { modes_.reset(); }
  bool is_asleep() const noexcept { return modes_.is_asleep(); }
  bool is_empty() const noexcept { return poles_.empty(); }

 private:
  void place(const ComplexLanes& shares, PhasorPack& pack) const noexcept;

  FreeModes modes_;                        ///< Their phasors are the main waveguide's.
  std::vector<PoleLanes> poles_;           ///< A pack of each for each of theirs.
  std::vector<ComplexLanes> side_shares_;  ///< Of the phasor.
  float left_gain_, right_gain_;
};

}  // namespace aliquot
