#pragma once

#include <array>
#include <filesystem>
#include <vector>

#include "app/media/user_folders.h"

namespace aliquot::panel {

/// What an editor's owner should keep from one opening to the next.
struct EditorSettings {
  static constexpr std::size_t kMostRecentPieces = 10;
  static constexpr std::array kZoomSteps = {75, 100, 125, 150, 200, 300};

  std::filesystem::path takes_folder = usual_takes_folder();  ///< Takes and exported pieces go here.
  std::filesystem::path last_folder{};
  std::vector<std::filesystem::path> recent_pieces{};  ///< The newest first.
  int zoom_percent = 100;
};

}  // namespace aliquot::panel
