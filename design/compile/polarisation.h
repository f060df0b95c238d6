#pragma once

#include "design/instrument/bridge.h"
#include "design/instrument/guitar_description.h"

namespace aliquot {

/// One partial of a string's two polarisations, as it runs its course after a pluck.
struct PolarisedPartial {
  double frequency_hz = 0;
  double round_trip_s = 0;
  double decay_per_s = 0;  ///< The string's own.
  double across_share = 0;
  Complex
      across_pole{};  ///< What the bridge and the split add to the pole of the motion across the top, in 1/s.

  /// A yielding bridge pulls a heavy string's first partial up to 13 cents out of tune. So this part of
  /// `across_share` goes to a resonator instead, which dies as fast but stays on pitch.
  double held_share = 0;

  /// The complex envelope, which starts at 1.
  Complex at(double time_s) const {
    return std::exp(-decay_per_s * time_s) *
           (1 - across_share + held_share * std::exp(across_pole.real() * time_s) +
            (across_share - held_share) * std::exp(across_pole * time_s));
  }
};

/// Partial `number` of the note, leaving out what the other strings do to it.
PolarisedPartial polarise(const GuitarDescription& guitar, const Bridge& bridge, const GuitarNote& note,
                          int number, double split_cents);

/// The beat modes' share of a partial's envelope, along and across the stereo image.
std::array<Complex, 2> beats_at(const std::vector<BeatMode>& beats, double time_s);

}  // namespace aliquot
