#pragma once

#include <alsa/asoundlib.h>

#include "app/devices/audio_stream.h"

namespace aliquot {

using AlsaPcm = std::unique_ptr<snd_pcm_t, decltype(&snd_pcm_close)>;

/// Never waits for a busy device. Null on failure, with ALSA's code in `error`.
AlsaPcm open_alsa_pcm(const std::string& name, Direction direction, int& error);

struct AlsaDevices {
  std::vector<AudioDevice> devices;
  std::vector<std::string> pcm_names;  ///< What ALSA opens each by.
};

/// Each card's devices, from what the card says of them. It opens none, so a busy one is listed too.
AlsaDevices list_alsa_cards();

/// Such as "pipewire (process 812)", for a name such as "hw:1,0". "another program" if the kernel does not
/// tell.
std::string alsa_holder(const std::string& pcm_name, Direction direction);

}  // namespace aliquot
