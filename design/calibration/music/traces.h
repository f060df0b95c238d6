#pragma once

#include <array>
#include <span>
#include <vector>

#include "design/calibration/music/performance.h"
#include "design/instrument/piano_action.h"

namespace aliquot {

/// The traces that dampers, room, resonance and noises leave in an excerpt: mean falls after notes are
/// damped, and mean depths of the valleys between the partials. Where to look is decided from the MIDI alone.
/// A fit to single frames would favour too dry a sound, since its echoes never match the recording's ripple
/// for ripple.
class Traces {
 public:
  struct Mean {
    double sum_db = 0, count = 0;
  };
  using Means = std::vector<Mean>;

  /// Whether the mean at this index is of falls, or else of valleys.
  static bool is_fall(std::size_t index);

  Traces(const Excerpt& excerpt, const DamperDescription& dampers);

  /// How much it shows of what follows a damper, and how many seconds have the pedal down.
  double fall_worth() const;
  double pedalled_s() const;

  void add_recorded(Means& means) const;

  /// `samples` begin at the performance's time `from_s`.
  void add_played(std::span<const Frame> frames, std::span<const float> samples, double from_s,
                  Means& means) const;

  const Excerpt& excerpt() const { return excerpt_; }

 private:
  struct Fall {
    std::size_t from_frame, frame;
    int wide_band, group;
  };

  void add(std::span<const Frame> frames, std::span<const float> samples, double from_s, bool is_played,
           Means& means) const;

  Excerpt excerpt_;
  std::vector<Fall> falls_;
  std::vector<bool> is_pedalled_;  // By frame.
};

}  // namespace aliquot
