#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "app/devices/device_keeper.h"
#include "app/editor/state/editor_settings.h"
#include "app/session/player_settings.h"

namespace aliquot::panel {

/// What the panel remembers between runs.
struct Settings {
  std::string preset = "grand";
  DeviceRequest devices;
  PlayerSettings player;
  EditorSettings editor;
  int window_width = 1280, window_height = 720;
};

std::string to_yaml(const Settings& settings);

struct LoadedSettings {
  Settings settings;
  std::string notice;  ///< Set if the file was damaged, and has been moved aside.
};

LoadedSettings load_settings(const std::filesystem::path& file);

}  // namespace aliquot::panel
