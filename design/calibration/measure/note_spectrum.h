#pragma once

#include <array>
#include <complex>
#include <functional>
#include <vector>

#include "design/math/audio.h"

namespace aliquot {

using StereoTrack = std::array<std::vector<std::complex<double>>, 2>;

/// One long transform of a stereo note, from which narrow bands are cut as complex envelopes.
class NoteSpectrum {
 public:
  /// Takes all of `audio` that fits into `span_s` with room to spare, and fades its end.
  NoteSpectrum(const Audio& audio, int span_s);

  /// The band around `centre_hz`, moved to 0 Hz and sampled `frames` times over the span. `shape` is
  /// its gain at -1 to 1 half widths. A steady sinusoid gives its own amplitude and phase.
  StereoTrack band(double centre_hz, double half_width_hz, const std::function<double(double)>& shape,
                   std::size_t frames) const;

  /// The same with a flat middle and soft edges.
  StereoTrack partial_band(double centre_hz, double half_width_hz, std::size_t frames) const;

  int span_s() const { return span_s_; }

  /// How much of the audio is held, short of the fade.
  double valid_s() const { return valid_s_; }

 private:
  std::array<std::vector<std::complex<float>>, 2> bins_;
  int span_s_;
  double valid_s_;
};

/// Mean square per hertz, summed over the channels, of a stretch of audio under a window.
struct PowerDensity {
  double bin_hz = 1;
  std::vector<double> bins;

  std::size_t bin_at(double frequency_hz) const;
  double median_between(double low_hz, double high_hz) const;
};

/// Blackman-Harris, at 0 to 1 of its length.
double steep_window(double position);

PowerDensity power_density(const Audio& audio, double start_s, double length_s, double padded_s,
                           const std::function<double(double)>& window = steep_window);

}  // namespace aliquot
