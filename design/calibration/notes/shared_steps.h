#pragma once

#include <functional>
#include <span>
#include <vector>

#include "design/calibration/notes/key_analysis.h"
#include "engine/core/instrument.h"

// The steps that a piano's calibration and a guitar's have in common, beside analyse_keys(), level_takes()
// and refine_note().

namespace aliquot {

/// The rate at which a calibration plays its notes.
inline constexpr double kCalibrationRateHz = 48000;

/// How the time of a calibration from notes is shared, for its progress.
inline constexpr double kAnalysisShare = 0.47, kRefiningShare = 0.45, kJudgingShare = 0.06;

/// With fewer keys, a body cannot be told from the notes' own colours.
inline constexpr std::size_t kLeastKeysForBody = 8;

/// Seconds of a note that loudness_db() needs.
inline constexpr double kLoudnessS = 0.55;

/// Plays `key` from silence at each velocity. The instrument runs at kCalibrationRateHz.
std::vector<Audio> play_each_velocity(Instrument& instrument, int key, std::span<const double> velocities,
                                      double seconds);

std::vector<double> loudnesses_db(const std::vector<Audio>& sounds);

/// Puts back the default of every parameter that shapes the instrument, unless `is_kept` names it. What was
/// voiced for the base's sound would falsify the new one.
void forget_voicing(Voicing& voicing, const std::function<bool(Parameter)>& is_kept = {});

/// Calls `refine` with the index of each key, on all cores, as kRefiningShare of the progress.
void refine_each_key(const std::vector<KeyAnalysis>& keys, CalibrationProgress& progress,
                     const std::function<void(std::size_t)>& refine);

}  // namespace aliquot
