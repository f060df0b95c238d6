#pragma once

#include <string>
#include <vector>

#include "design/calibration/common/performance_source.h"
#include "design/calibration/music/frames.h"
#include "design/instrument/piano_action.h"

namespace aliquot {

struct PlayedNote {
  int key = 0;
  int velocity = 0, release_velocity = 64;
  double on_s = 0, off_s = 0;
};

/// A recording and what was played in it. Once they are aligned, all times are the recording's.
struct RecordedPerformance {
  std::string name;
  std::vector<float> samples;  ///< Mono, at kMusicRateHz.
  std::vector<Frame> frames;
  Frame noise{};
  int heard_bands = 0;  ///< The recording has nothing above these.

  std::vector<PlayedNote> notes;      ///< In order of their start.
  std::vector<PlayedMessage> pedals;  ///< On the first channel.

  float gain = 1;  ///< What brings the model's power to the recording's.

  double seconds() const { return static_cast<double>(samples.size()) / kMusicRateHz; }

  /// Moves every time t to offset_s + t * stretch.
  void retime(double offset_s, double stretch);
};

/// Throws InputError if the sound is silent or the MIDI has too few notes.
RecordedPerformance load_performance(const PerformanceSource& source);

/// A stretch of a performance, which is played and compared by itself.
struct Excerpt {
  RecordedPerformance* performance = nullptr;
  std::size_t first_frame = 0, frame_count = 0;

  double start_s() const { return static_cast<double>(first_frame) * kFrameS; }
  double end_s() const { return static_cast<double>(first_frame + frame_count) * kFrameS; }
  std::span<const Frame> recorded() const {
    return std::span(performance->frames).subspan(first_frame, frame_count);
  }

  /// The notes that start in it, or up to `lead_in_s` before.
  std::span<PlayedNote> notes(double lead_in_s = 0) const;
};

/// By frame, from `lead_in_frames` before the excerpt: the share of their full damping that the pedal leaves
/// the dampers.
std::vector<float> pedal_damping(const Excerpt& excerpt, const DamperDescription& dampers,
                                 long lead_in_frames);

/// Parts the stretches that have notes into excerpts, short enough that there are at least ten or so.
std::vector<Excerpt> cut_into_excerpts(std::span<RecordedPerformance> performances);

}  // namespace aliquot
