#pragma once

namespace aliquot {

struct RoomSettings {
  float gain = 0;  ///< The room's amplitude relative to the direct sound.
  float size = 1;  ///< 0.5 to 2.
  float decay_s = 1.3f;
  float brightness = 0.5f;  ///< The decay time at 5 kHz over `decay_s`.
};

struct OutputSettings {
  float gain = 1;
  float stereo_width = 1;
  RoomSettings room;
};

}  // namespace aliquot
