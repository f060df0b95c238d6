#pragma once

#include "design/preset/preset.h"

namespace aliquot {

/// The presets in two given folders. The free functions of preset.h use usual().
struct PresetLibrary {
  std::filesystem::path user_folder;  ///< Searched first. It may not exist yet.
  std::filesystem::path shipped_folder;

  /// The user's data folder, and the presets beside the running program.
  static PresetLibrary usual() { return {user_preset_folder(), shipped_preset_folder()}; }

  /// As find_preset(), load_preset(), parse_preset() and list_presets().
  std::filesystem::path find(const std::string& name_or_file,
                             const std::filesystem::path& referrer = {}) const;
  Preset load(const std::string& name_or_file) const;
  Preset parse(std::string_view text, const std::filesystem::path& file) const;
  std::vector<PresetSummary> list() const;
};

}  // namespace aliquot
