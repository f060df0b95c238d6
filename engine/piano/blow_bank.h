#pragma once

#include <array>

#include "engine/core/constants.h"
#include "engine/piano/hammer.h"
#include "engine/strings/touch.h"

namespace aliquot {

/// Runs hammers and the touch filters behind them side by side, a key to a lane, so that a chord
/// costs what one note does. The result is that of Hammer::process() and TouchFilter::process().
class BlowBank {
 public:
  struct Job {
    Hammer::State* hammer;
    TouchFilter::State* touch;
    float* force;
  };

  void add(const Job& job) noexcept { jobs_[count_++] = job; }

  /// Overwrites `frames` <= kTickFrames samples of each job's force, and forgets the jobs.
  void run(int frames) noexcept;

 private:
  std::array<Job, kPianoKeys> jobs_{};
  int count_ = 0;
};

}  // namespace aliquot
