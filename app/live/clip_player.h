#pragma once

#include <algorithm>

#include "app/live/handover.h"
#include "design/math/audio.h"

namespace aliquot {

/// Plays a sound from memory over the instrument: a take, or a recording to compare with the model. process()
/// belongs to the audio thread, the rest to one control thread.
class ClipPlayer {
 public:
  /// The clip must be at the device's rate; an empty one stops the last.
  void play(Audio clip, double from_s = 0) {
    rate_hz_ = clip.rate_hz;
    frames_ = clip.frames();
    ++number_;
    seek(from_s);
    is_paused_ = false;
    clip_.post({std::move(clip), number_});
  }

  void set_paused(bool is_paused) { is_paused_ = is_paused; }
  void seek(double seconds) {
    place_ = {number_,
              static_cast<std::uint32_t>(std::min(seconds * rate_hz_, static_cast<double>(frames_)))};
  }

  /// Rises with each play().
  std::uint32_t number() const { return number_; }
  bool is_over() const { return place_.load().frame >= frames_; }
  bool is_playing() const { return !is_paused_ && !is_over(); }
  double position_s() const { return frames_ > 0 ? place_.load().frame / rate_hz_ : 0; }

  /// Adds to both channels.
  void process(float* left, float* right, int frames) noexcept {
    clip_.update();
    const auto& [clip, number] = clip_.current();
    Place start = place_;
    if (is_paused_ || start.clip_number != number) return;
    std::uint32_t frame = start.frame;
    for (int i = 0; i < frames && frame < clip.frames(); ++i, ++frame) {
      left[i] = std::clamp(left[i] + clip.channels[0][frame], -1.0F, 1.0F);
      right[i] = std::clamp(right[i] + clip.channels[clip.channels.size() > 1 ? 1 : 0][frame], -1.0F, 1.0F);
    }
    place_.compare_exchange_strong(start, {number, frame});  // A seek in the meantime wins.
  }

 private:
  struct Clip {
    Audio audio;
    std::uint32_t number = 0;
  };
  struct alignas(8) Place {
    std::uint32_t clip_number, frame;
  };
  static_assert(std::atomic<Place>::is_always_lock_free);

  Handover<Clip> clip_;
  std::atomic<Place> place_{Place{0, 0}};
  std::atomic<bool> is_paused_{false};

  double rate_hz_ = 0;
  std::size_t frames_ = 0;
  std::uint32_t number_ = 0;
};

}  // namespace aliquot
