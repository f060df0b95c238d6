#pragma once

#include <filesystem>
#include <string>

namespace aliquot {

/// With its dot: ".wav" for "Take.WAV".
std::string lowercase_extension(const std::filesystem::path& path);

bool contains_ignoring_case(const std::string& text, const std::string& part);

/// Throws InputError with the cause if `path` is missing, a folder, or may not be read.
void require_readable_file(const std::filesystem::path& path);

/// `path` itself for 1, then "NAME-2.EXT" and so on.
std::filesystem::path numbered_path(const std::filesystem::path& path, int number);

/// The first numbered_path() that does not exist.
std::filesystem::path unused_path(const std::filesystem::path& path);

}  // namespace aliquot
