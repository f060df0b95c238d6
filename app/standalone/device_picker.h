#pragma once

#include "app/editor/ui/menus.h"
#include "app/standalone/device_names.h"
#include "app/standalone/studio.h"

namespace aliquot::panel {

/// A menu of the devices that go in `direction`, which changes the system and device of `request`.
inline void pick_audio_device(const Studio& studio, AudioRequest& request, Direction direction) {
  const auto name_of = [](const AudioDevice& device) -> std::string {
    if (device.name.empty()) return device.api.empty() ? "Automatic" : system_label(device.api);
    return device.api.empty() ? device.name : system_label(device.api) + ": " + device.name;
  };
  std::vector<AudioDevice> devices(1);
  for (const AudioDevice& device : studio.devices.audio_devices) {
    if ((direction == Direction::kOutput ? device.outputs : device.inputs) > 0) devices.push_back(device);
  }
  std::vector<std::string> names;
  for (const AudioDevice& device : devices)
    names.push_back(name_of(device) + (device.holder.empty() ? "" : ", in use by " + device.holder));
  if (const auto picked = picker("Device", name_of({request.api, request.device}), names,
                                 "Automatic takes the first of JACK, PulseAudio and ALSA that works")) {
    request.api = devices[*picked].api;
    request.device = devices[*picked].name;
  }
}

}  // namespace aliquot::panel
