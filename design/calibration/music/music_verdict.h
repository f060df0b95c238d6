#pragma once

#include "design/calibration/common/calibration.h"
#include "design/calibration/music/replay.h"

namespace aliquot {

/// The error of a preset at its best gain.
double judge(const Preset& preset, std::span<const Excerpt> excerpts);

/// Scores `preset` and `base` on the excerpts that were kept aside, in place of any scores from notes, and
/// says what the fitted ones lack.
void add_music_verdict(const Preset& preset, const Preset& base, std::span<const Excerpt> fitted,
                       std::span<const Excerpt> kept_aside, Verdict& verdict);

}  // namespace aliquot
