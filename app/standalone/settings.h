#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "app/devices/device_keeper.h"
#include "app/live/metronome.h"
#include "app/media/user_folders.h"
#include "app/session/keyboard_profile.h"

namespace aliquot::panel {

/// What the panel remembers between runs.
struct Settings {
  std::string preset = "grand";
  DeviceRequest devices;
  std::map<int, Parameter> learned;  ///< By controller number.
  KeyboardProfile keyboard;
  Metronome::Settings metronome;
  std::filesystem::path takes_folder = usual_takes_folder();
  std::filesystem::path last_folder;
  int zoom_percent = 100;
  int window_width = 1280, window_height = 720;
};

std::string to_yaml(const Settings& settings);

struct LoadedSettings {
  Settings settings;
  std::string notice;  ///< Set if the file was damaged, and has been moved aside.
};

LoadedSettings load_settings(const std::filesystem::path& file);

}  // namespace aliquot::panel
