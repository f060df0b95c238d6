#pragma once

#include <string>

#include "design/preset/preset.h"
#include "engine/core/constants.h"

namespace aliquot::panel {

inline constexpr int kHighestPianoKey = kLowestPianoKey + kPianoKeys - 1;

// Names as people write them, for those that files and flags spell more plainly.

/// "F♯4"
std::string note_label(int key);

/// "1.25×", "−6.0 dB", "Off", "Drop D".
std::string value_text(const ParameterInfo& row, double value);

/// "Werckmeister III" for one of tuning_names(), and any other name as it is.
std::string tuning_label(std::string_view name);

/// A sentence on what the tuning is.
std::string tuning_summary(const Tuning& tuning);

/// A shipped preset gets a capital. The user's keep the names that they were given.
std::string preset_label(const PresetSummary& preset);

}  // namespace aliquot::panel
