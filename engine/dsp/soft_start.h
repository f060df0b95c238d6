#pragma once

#include <span>
#include <vector>

#include "engine/dsp/resonator_bank.h"

namespace aliquot {

/// Modes that are struck all at once start with a step, which clicks. This appends a brief mode for each
/// channel, with which cancel_step() takes the step out.
inline void add_soft_start(std::vector<Resonance>& modes, double rate_hz) {
  constexpr double kBriefHz = 100, kBriefDecayPerS = 2500;
  modes.push_back({kTwoPi * kBriefHz / rate_hz, kBriefDecayPerS / rate_hz, 1, 0});
  modes.push_back({kTwoPi * kBriefHz / rate_hz, kBriefDecayPerS / rate_hz, 0, 1});
}

/// Sets the impulses of the two brief modes from those of the others.
inline void cancel_step(std::span<const Resonance> modes, std::span<float> impulses) noexcept {
  if (modes.size() < 2) return;
  const std::size_t left = modes.size() - 2, right = left + 1;
  impulses[left] = impulses[right] = 0;
  for (std::size_t i = 0; i < left; ++i) {
    impulses[left] -= impulses[i] * static_cast<float>(modes[i].left.real());
    impulses[right] -= impulses[i] * static_cast<float>(modes[i].right.real());
  }
}

}  // namespace aliquot
