#pragma once

#include <span>
#include <vector>

#include "design/calibration/measure/take.h"

namespace aliquot {

inline constexpr int kTrackSpanS = 12;
inline constexpr int kTrackFramesPerS = 128;

struct EnvelopePoint {
  double time_s = 0;
  double power = 0;   ///< Of the amplitude over both channels, without the noise.
  double floor = 0;   ///< Under this the recordings say nothing.
  double weight = 0;  ///< Equal for equal ratios of time, and 1 in all.

  /// Where the power lies, as Stokes parameters of middle M and side S: |M|^2 - |S|^2, and the real and
  /// imaginary parts of 2 M conj(S).
  std::array<double, 3> image{};
};

/// How one partial's power runs its course, from all takes of its key.
struct PartialEnvelope {
  std::vector<EnvelopePoint> points;  ///< Scaled to a power of 1 while the note is young.
  double alive_s = 0;                 ///< How long it stays over its floor.

  /// The complex track of the leading take, on the same scale, and what that scale is.
  StereoTrack track;
  double track_valid_s = 0;
  double track_floor = 0;
  double amplitude = 0;

  bool follows_image = false;  ///< Whether a fit is to follow the points' images too.

  /// The slope of its first 25 dB in 1/s, or 0 if it does not stay clear of the noise for long enough.
  double early_decay_rate() const;
};

/// `spectra` belong to `takes`, and span kTrackSpanS.
PartialEnvelope measure_envelope(std::span<const Take> takes, std::span<const NoteSpectrum> spectra,
                                 std::size_t leading_take, double first_hz, double frequency_hz);

}  // namespace aliquot
