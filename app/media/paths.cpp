#include "app/media/paths.h"

#include <unistd.h>

#include <cctype>
#include <cerrno>
#include <cstring>

#include "design/base/input_error.h"

namespace aliquot {
namespace {

std::string lowercase(std::string text) {
  for (char& letter : text) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

}  // namespace

std::string lowercase_extension(const std::filesystem::path& path) { return lowercase(path.extension()); }

bool contains_ignoring_case(const std::string& text, const std::string& part) {
  return lowercase(text).find(lowercase(part)) != std::string::npos;
}

void require_readable_file(const std::filesystem::path& path) {
  if (access(path.c_str(), R_OK) != 0) {
    const std::string cause = std::strerror(errno);
    throw InputError("cannot read " + path.string() + ": " + cause);
  }
  if (std::filesystem::is_directory(path)) throw InputError(path.string() + " is a folder, not a file");
}

std::filesystem::path numbered_path(const std::filesystem::path& path, int number) {
  if (number == 1) return path;
  return path.parent_path() /
         (path.stem().string() + "-" + std::to_string(number) + path.extension().string());
}

std::filesystem::path unused_path(const std::filesystem::path& path) {
  int number = 1;
  while (std::filesystem::exists(std::filesystem::symlink_status(numbered_path(path, number)))) ++number;
  return numbered_path(path, number);
}

}  // namespace aliquot
