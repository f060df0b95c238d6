#pragma once

#include <functional>
#include <optional>

#include "app/devices/device_keeper.h"
#include "design/preset/preset.h"

namespace aliquot::panel {

/// What the command line asks of the panel.
struct PanelOptions {
  std::string preset;  ///< Empty for the one that was played last.
  std::function<void(Preset&)> adjust_preset;
  std::function<DeviceRequest(const DeviceRequest&)> adjust_devices;
  std::filesystem::path midi_file, record_path;
  std::string parts;                  ///< Of the MIDI file, as parts_matching() reads them.
  std::vector<std::string> programs;  ///< Empty for the saved ones.
  std::optional<double> seconds;

  std::function<void(std::string_view)> print;
  std::function<bool()> should_stop;
};

}  // namespace aliquot::panel
