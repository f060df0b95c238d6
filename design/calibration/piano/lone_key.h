#pragma once

#include <span>
#include <vector>

#include "design/compile/board_response.h"
#include "design/instrument/piano_description.h"
#include "design/math/audio.h"

namespace aliquot {

/// Plays one note at a time through the real engine and a piano's board, unvoiced and as recorded,
/// without compiling the other 87 keys.
class LoneKey {
 public:
  static constexpr double kRateHz = 48000;

  /// `piano` must outlive this.
  LoneKey(const PianoDescription& piano, const ParallelFilterModel& board);

  std::vector<Audio> render(const PianoNote& note, std::span<const double> velocities, double seconds) const;
  const BoardResponse& board() const { return response_; }

 private:
  const PianoDescription& piano_;
  ParallelFilterModel board_;
  BoardResponse response_;
};

}  // namespace aliquot
