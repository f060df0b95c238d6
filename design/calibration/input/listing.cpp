#include "design/calibration/input/listing.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "design/io/input_error.h"
#include "design/io/text_file.h"

namespace aliquot {
namespace {

namespace fs = std::filesystem;

bool is_there(const fs::path& path) {
  std::error_code unreadable;
  return fs::exists(path, unreadable);
}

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

int whole_number(const Table& table, std::size_t row, std::size_t column, int least, int most) {
  const double value = table.number(row, column);
  if (value < least || value > most || value != std::floor(value)) {
    table.fail(row, column, fmt::format("must be a whole number from {} to {}", least, most));
  }
  return static_cast<int>(value);
}

}  // namespace

ListedFile list_by_name(const fs::path& path) { return {path, read_name(path.stem().string())}; }

fs::path resolve_mapped_path(const fs::path& folder, std::string_view written) {
  constexpr std::size_t kLongestPath = 4096;
  std::string text(written.substr(0, kLongestPath));
  if (is_there(folder / text)) return folder / text;
  std::ranges::replace(text, '\\', '/');
  fs::path path = folder;
  for (const fs::path& name : fs::path(text))
    path = is_there(path / ".") ? child_in_any_spelling(path, name) : path / name;
  return path;
}

std::vector<ListedFile> list_from_table(const Table& table, const fs::path& folder) {
  if (table.size() > kMostListedFiles)
    throw InputError(fmt::format("{} lists over {} files", table.source(), kMostListedFiles));
  const std::size_t name = table.require(kFileColumn);
  const auto key = table.find({"key", "midi_key", "midi", "midi_note", "note", "pitch"});
  const auto velocity = table.find({"velocity", "vel", "dynamic"}), string = table.find({"string"}),
             fret = table.find({"fret"});
  std::vector<ListedFile> files;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const auto has = [&](std::optional<std::size_t> column) {
      return column && !table.text(row, *column).empty();
    };
    if (!has(name)) continue;
    ListedFile file = list_by_name(resolve_mapped_path(folder, table.text(row, name)));
    if (table.is_remark(row) && !is_there(file.path)) continue;
    file.is_mapped = has(key);
    file.hints.noise.reset();
    if (has(key)) {
      const auto named = read_key(table.text(row, *key));
      file.hints.keys = {named ? *named : whole_number(table, row, *key, 0, 127)};
    }
    if (has(velocity)) {
      const auto dynamic = parse_dynamic(table.text(row, *velocity));
      file.hints.velocity = dynamic ? *dynamic : table.number(row, *velocity);
      if (*file.hints.velocity < 1 || *file.hints.velocity > 127)
        table.fail(row, *velocity, "must lie between 1 and 127");
    }
    if (has(string)) file.hints.string = whole_number(table, row, *string, 1, 6);
    if (has(fret)) file.hints.fret = whole_number(table, row, *fret, 0, 36);
    files.push_back(std::move(file));
  }
  return files;
}

}  // namespace aliquot
