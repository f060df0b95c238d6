#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace aliquot {

/// Found from the program's own place, in a build tree or an installation. Empty if there is none.
std::filesystem::path shipped_preset_folder();

/// $XDG_DATA_HOME/aliquot/presets. It may not exist yet.
std::filesystem::path user_preset_folder();

/// The .yaml and .yml files of a folder, in order of name.
std::vector<std::filesystem::path> preset_files_in(const std::filesystem::path& folder);

/// The file that a path or a preset's name stands for. A name is looked for among the user's and then
/// the shipped presets. For an `extends` field, the search starts beside `referrer` and skips it.
std::filesystem::path find_preset(const std::string& name_or_file,
                                  const std::filesystem::path& referrer = {});

}  // namespace aliquot
