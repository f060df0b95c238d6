#pragma once

#include <filesystem>
#include <string_view>

namespace aliquot {

/// False too where it cannot be told.
bool is_there(const std::filesystem::path& path);

/// A path from a map, which may have been written on a system with backslashes, no letter case and a
/// code page of its own. One that leads nowhere comes back as it was read.
std::filesystem::path resolve_mapped_path(const std::filesystem::path& folder, std::string_view written);

}  // namespace aliquot
