#pragma once

#include <filesystem>
#include <vector>

#include "app/media/user_folders.h"

namespace aliquot::panel {

/// What an editor's owner should keep from one opening to the next.
struct EditorSettings {
  std::filesystem::path takes_folder = usual_takes_folder();  ///< Takes and exported pieces go here.
  std::filesystem::path last_folder;
  int zoom_percent = 100;
};

}  // namespace aliquot::panel
