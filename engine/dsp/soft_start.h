#pragma once

#include <vector>

#include "engine/dsp/resonator_bank.h"

namespace aliquot {

inline constexpr std::size_t kSoftStartModes = 2;

/// Modes that are struck all at once start with a step, which clicks. This appends a brief mode for each
/// channel, with which Knock takes the step out.
inline void add_soft_start(std::vector<Resonance>& modes, double rate_hz) {
  constexpr double kBriefHz = 100, kBriefDecayPerS = 2500;
  modes.push_back({kTwoPi * kBriefHz / rate_hz, kBriefDecayPerS / rate_hz, 1, 0});
  modes.push_back({kTwoPi * kBriefHz / rate_hz, kBriefDecayPerS / rate_hz, 0, 1});
}

}  // namespace aliquot
