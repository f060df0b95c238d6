#pragma once

#include <algorithm>

#include "app/live/handover.h"
#include "design/math/audio.h"

namespace aliquot {

/// Plays a sound from memory over the instrument, to compare a recording with the model.
class ClipPlayer {
 public:
  /// For one control thread. The clip must be at the device's rate; an empty one stops the last.
  void play(Audio clip) { clip_.post(std::move(clip)); }

  /// For the audio thread. Adds to both channels.
  void process(float* left, float* right, int frames) noexcept {
    if (clip_.update()) position_ = 0;
    const Audio& clip = clip_.current();
    for (int i = 0; i < frames && position_ < clip.frames(); ++i, ++position_) {
      left[i] = std::clamp(left[i] + clip.channels[0][position_], -1.0F, 1.0F);
      right[i] =
          std::clamp(right[i] + clip.channels[clip.channels.size() > 1 ? 1 : 0][position_], -1.0F, 1.0F);
    }
  }

 private:
  Handover<Audio> clip_;
  std::size_t position_ = 0;
};

}  // namespace aliquot
