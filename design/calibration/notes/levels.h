#pragma once

#include <functional>
#include <span>

#include "design/calibration/notes/key_analysis.h"

namespace aliquot {

/// What was done to a set of recordings' levels before they came here.
enum class Normalisation { kNone, kByKey, kByFile };

/// The base preset's loudness_db() for a key at each of the velocities.
using BaseLoudness = std::function<std::vector<double>(int key, std::span<const double> velocities)>;

/// Sets every take's `gain_db`, so that the instrument is as loud as its base and its balance is a
/// smooth trend: that of `balance_db` if given, else of the recordings if they can tell, else of the
/// base. Takes that were normalised one by one get the base's dynamics too. Any normalisation that it
/// finds is told in `notices`.
Normalisation level_takes(std::span<KeyAnalysis> keys, const BaseLoudness& base, const Curve& balance_db,
                          std::vector<std::string>& notices);

}  // namespace aliquot
