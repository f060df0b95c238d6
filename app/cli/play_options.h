#pragma once

#include "app/cli/sound_flags.h"
#include "app/devices/device_keeper.h"
#include "design/base/text_file.h"

namespace aliquot {

/// The flags of `aliquot play`, which the panel obeys too.
struct PlayOptions {
  /// `usual` with whatever the flags say about devices.
  DeviceRequest devices(DeviceRequest usual = {}) const {
    AudioRequest& output = usual.output;
    if (!audio_api.empty() || !device.empty()) {
      output.api = audio_api;
      output.device = device;
    }
    output.rate_hz = sound.rate_hz.value_or(output.rate_hz);
    output.buffer_frames = buffer_frames.value_or(output.buffer_frames);
    if (!midi_port.empty()) usual.midi_port = midi_port;
    return usual;
  }

  /// The presets that program changes choose among.
  std::vector<std::string> program_names() const {
    std::vector<std::string> names;
    if (programs.empty()) return names;
    for (const std::string_view name : split(programs, ',')) names.emplace_back(trim(name));
    return names;
  }

  SoundFlags sound;
  std::string audio_api, device, midi_port, parts, programs;
  std::optional<int> buffer_frames;
  std::filesystem::path midi_file, record_path;
  std::optional<double> seconds;
};

}  // namespace aliquot
