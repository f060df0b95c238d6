#pragma once

#include "app/editor/ui/widgets.h"
#include "app/standalone/studio.h"

namespace aliquot::panel {

/// A channel this much weaker than the other has no microphone.
inline constexpr float kUnusedChannelShare = 0.03F;

/// Asks for the default input of the audio system that is playing.
inline void open_audio_input(Studio& studio) {
  studio.request.input = AudioRequest{
      .api = studio.devices.output ? studio.devices.output->api : "", .device = "", .buffer_frames = 1024};
  studio.keeper().list_devices();
}

inline void draw_input_meter(Rect meter, float level) {
  draw_text({meter.x, meter.centre().y}, "Input", colour::kMuted, Font::kSmall);
  meter.cut_left(44);
  hot_area("Input level", meter);
  tooltip("From −60 to 0 dBFS. Your loudest note should stay out of the red.");
  draw_level_bar(meter.inset(0, 5), level);
}

}  // namespace aliquot::panel
