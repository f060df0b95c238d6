#pragma once

#include <functional>

#include "design/calibration/music/performance.h"
#include "design/preset/preset.h"

namespace aliquot {

/// Notes that began this long before an excerpt still ring in it.
inline constexpr double kLeadInS = 4;

/// An excerpt as the model plays it.
struct Replay {
  std::vector<float> samples;  ///< Mono, with the lead-in and a little more at the end.
  double from_s = 0;           ///< The performance's time at the first sample.
  std::vector<Frame> frames;   ///< The excerpt's own.
};

/// Plays the excerpts through the whole synth, room included, and hands each over with its index. With
/// `on_all_cores`, `take` is called from several threads at once.
void replay(const Preset& preset, std::span<const Excerpt> excerpts, bool on_all_cores,
            const std::function<void(std::size_t, Replay)>& take);

using PlayedFrames = std::vector<std::vector<Frame>>;

/// Sets the gain of each performance that has an excerpt here, so that the loud cells agree in the median.
void match_gains(std::span<const Excerpt> excerpts, const PlayedFrames& played);

/// What cannot be heard in a frame, whether for the recording's noise or for its loudest band.
Frame masking_of(const Frame& recorded, const RecordedPerformance& performance);

/// The mean difference in dB over auditory bands and frames, where either can be heard.
double music_error_db(std::span<const Excerpt> excerpts, const PlayedFrames& played);

}  // namespace aliquot
