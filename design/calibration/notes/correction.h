#pragma once

#include <array>
#include <vector>

#include "design/calibration/fit/diffuse_basis.h"
#include "design/calibration/notes/key_analysis.h"

namespace aliquot {

using TouchValues = std::array<double, kTouchBands>;

/// The note as the engine plays it now, at one of the takes' velocities.
struct PlayedVelocity {
  double velocity = 0;
  AuditoryMap strings;       ///< Without knock and diffuse noise.
  TouchValues exciter_db{};  ///< What the exciter alone does at this velocity, against the reference.
  double knock_db = 0;       ///< The same for the knock.
};

/// One value for everything that a round of correction may change.
struct NoteCorrection {
  std::vector<double> partials_db;
  std::vector<TouchValues> touch_db, knock_touch_db;  ///< By played velocity.
  TouchValues rise_db{};                              ///< Ratios of rise time.
  MapColumn knock_db{};
  std::array<std::array<double, kDiffuseBands>, kDiffuseStages> diffuse_db{};  ///< Absolute.

  std::vector<double> take_errors_db;  ///< What is expected to remain.
};

/// Finds the changes that bring the played maps nearest to the recorded ones, in absolute dB error
/// over what can be heard above the recording's hiss. It descends on a model of how each change moves
/// each cell, which is close enough that a few rounds with the real engine converge.
NoteCorrection find_correction(const NoteDescription& note, const KeyAnalysis& analysis,
                               const std::vector<PlayedVelocity>& played, const AuditoryMap& knock,
                               const DiffuseBasis& diffuse);

/// Each touch band's share at a frequency: by straight lines, as the knock takes them.
TouchValues band_shares_at(double frequency_hz);

}  // namespace aliquot
