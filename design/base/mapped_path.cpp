#include "design/base/mapped_path.h"

#include <algorithm>

#include "design/base/code_page.h"
#include "design/base/text_file.h"

namespace aliquot {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLongestPath = 4096;

/// A name with a "?" for each accented letter, which macOS spells as a letter and a combining mark.
std::string without_accents(std::string_view name) {
  std::string plain;
  for (std::size_t at = 0; at < name.size(); ++at) {
    const auto byte = static_cast<unsigned char>(name[at]);
    const bool is_mark = byte == 0xCC || byte == 0xCD, is_accented = byte >= 0xC3 && byte <= 0xC7;
    if (is_mark && !plain.empty()) plain.pop_back();
    plain += is_mark || is_accented ? '?' : name[at];
    at += is_mark || is_accented;
  }
  return plain;
}

/// The folder's one entry that differs from `name` only in letter case or in how its accents are spelled.
fs::path child_in_any_spelling(const fs::path& folder, const fs::path& name) {
  if (is_there(folder / name)) return folder / name;
  const std::string wanted = to_lower(name.string());
  std::vector<fs::path> matches;
  std::error_code error;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string found = to_lower(entry->path().filename().string());
    if (found == wanted ||
        (found.size() != wanted.size() && without_accents(found) == without_accents(wanted))) {
      matches.push_back(entry->path().filename());
    }
  }
  return folder / (matches.size() == 1 ? matches[0] : name);
}

fs::path with_slashes(std::string text) {
  std::ranges::replace(text, '\\', '/');
  return text;
}

}  // namespace

bool is_there(const fs::path& path) {
  std::error_code unreadable;
  return fs::exists(path, unreadable);
}

fs::path resolve_mapped_path(const fs::path& folder, std::string_view written) {
  const std::string text(written.substr(0, kLongestPath));
  if (is_there(folder / text)) return folder / text;
  if (is_there(folder / with_slashes(text))) return folder / with_slashes(text);
  // In East Asian code pages a backslash can be half of a letter, so slashes come after the reading.
  for (const std::string& reading : other_readings(text)) {
    if (is_there(folder / with_slashes(reading))) return folder / with_slashes(reading);
  }
  fs::path path = folder;
  for (const fs::path& name : with_slashes(text))
    path = is_there(path / ".") ? child_in_any_spelling(path, name) : path / name;
  return path;
}

}  // namespace aliquot
