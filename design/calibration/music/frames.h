#pragma once

#include <array>
#include <span>
#include <vector>

namespace aliquot {

/// Music is heard in mono at this rate, in frames of 64 ms that are 20 ms apart.
inline constexpr double kMusicRateHz = 24000;
inline constexpr std::size_t kFrameHop = 480;
inline constexpr double kFrameS = kFrameHop / kMusicRateHz;

/// Bands are about a third of an auditory bandwidth apart, from 45 Hz to 10 kHz, so they part the lower
/// partials.
inline constexpr int kFrameBands = 96;
using Frame = std::array<float, kFrameBands>;

double frame_band_hz(double band);

/// The inverse of frame_band_hz().
double frame_band_at(double frequency_hz);

/// Powers. Frame n is centred on sample `first_sample` + n * kFrameHop.
std::vector<Frame> measure_frames(std::span<const float> signal, std::size_t first_sample, std::size_t count);

/// The power spectrum under `window`, centred on a sample and padded to `size`. Beyond the signal is silence.
std::vector<float> power_spectrum_at(std::span<const float> signal, long centre,
                                     std::span<const double> window, std::size_t size);

/// Sums each band with its neighbours into an auditory bandwidth.
Frame widened(const Frame& frame);

}  // namespace aliquot
