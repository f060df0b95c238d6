#pragma once

#include "design/calibration/music/replay.h"
#include "design/calibration/music/traces.h"

namespace aliquot {

/// Fits what all the keys share and no note shows alone: the room, the dampers, the resonance and the
/// action's noises. Each is probed by playing a few excerpts with the engine.
class SurroundingsFit {
 public:
  /// Chooses the excerpts in which the most notes are damped or pedalled.
  SurroundingsFit(std::span<const Excerpt> excerpts, const DamperDescription& dampers);

  /// One step of Gauss and Newton.
  void improve(Preset& preset);

 private:
  Traces::Means play(const Preset& preset) const;

  std::vector<Excerpt> excerpts_;
  std::vector<Traces> traces_;
  Traces::Means recorded_;
  std::vector<double> moved_;  // How many probes each quantity is from where it began.
};

}  // namespace aliquot
