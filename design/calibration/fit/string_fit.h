#pragma once

#include <span>
#include <vector>

#include "design/calibration/measure/partial_series.h"
#include "design/instrument/note_description.h"

namespace aliquot {

/// Where one partial stands in the stereo image.
struct PartialImage {
  double frequency_hz = 0;
  double left_power = 0, right_power = 0;
  std::complex<double> cross_power{};  ///< Left times the conjugate of right.
};

struct StringFit {
  /// Pitch, stiffness, decay, partials and beats, at the leading take's level.
  NoteDescription note;
  std::vector<DecayPoint> decay_rates;
  std::vector<PartialImage> images;
};

/// Fits the waveguide's loop and the beat modes to the envelopes of all the takes' partials.
StringFit fit_string(std::span<const Take> takes, std::size_t leading_take, PartialSeries series,
                     const NoteDescription& usual);

/// The same, giving each partial its own place in the stereo image if `follows_image`.
StringFit fit_string(std::span<const Take> takes, std::size_t leading_take, PartialSeries series,
                     const NoteDescription& usual, bool follows_image);

/// The same, with the notes whose decay to follow where the takes are too short to show their own.
StringFit fit_string(std::span<const Take> takes, std::size_t leading_take, PartialSeries series,
                     const NoteDescription& usual, bool follows_image,
                     std::span<const NoteDescription> late_models);

}  // namespace aliquot
