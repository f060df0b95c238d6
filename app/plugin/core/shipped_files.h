#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "design/preset/preset_library.h"

namespace aliquot::plugin {

struct ShippedFile {
  std::string_view path;  ///< As in the source tree.
  std::string_view bytes;
};

/// The presets and demos, which the build links in, because a CLAP is a single file that people copy about.
std::span<const ShippedFile> shipped_files();

/// The presets' names, in alphabetical order.
const std::vector<std::string>& shipped_preset_names();

/// The user's presets and the shipped ones, which it unpacks into the user's cache folder, or failing that
/// into a temporary one. Throws if neither can be written.
PresetLibrary unpacked_library();

}  // namespace aliquot::plugin
