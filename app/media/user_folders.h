#pragma once

#include <filesystem>
#include <string>

namespace aliquot {

std::filesystem::path home_folder();

/// $XDG_CONFIG_HOME/aliquot and $XDG_STATE_HOME/aliquot. They may not exist yet.
std::filesystem::path config_folder();
std::filesystem::path state_folder();

/// $XDG_DATA_HOME itself.
std::filesystem::path data_folder();

/// "Aliquot" in the desktop's music folder.
std::filesystem::path usual_takes_folder();

/// The path with ~ for the home folder.
std::string short_path(const std::filesystem::path& path);

/// The local time as in "2026-03-14 15.09.26", which sorts and suits any file system.
std::string dated_name();

}  // namespace aliquot
