#pragma once

#include <chrono>

namespace aliquot {

/// Seconds on a steady clock. Safe on the audio thread.
inline double steady_seconds() noexcept {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace aliquot
