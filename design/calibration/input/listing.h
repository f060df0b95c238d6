#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "design/base/table.h"
#include "design/calibration/input/note_names.h"
#include "design/math/audio.h"

namespace aliquot {

inline constexpr std::size_t kMostListedFiles = 20'000;

/// A sound file, and what a map or its name says about it.
struct ListedFile {
  std::filesystem::path path;
  NameHints hints;
  bool is_mapped = false;                      ///< A map says that it holds one note.
  std::size_t first_frame = 0, end_frame = 0;  ///< An end of 0 is the file's own.

  std::string variant{};          ///< Its microphone, pedal or way of playing. Empty for a plain note.
  bool is_switched_off = false;   ///< Its map plays it only after a key switch, controller or program.
  std::function<Audio()> read{};  ///< For a sound inside another file. `path` is then only its name.
};

inline const ColumnNames kFileColumn{"file", "filename", "file_name", "path", "sample"};

ListedFile list_by_name(const std::filesystem::path& path);

/// Gives the file the velocity that a map's range stands for, unless that is the whole range.
void set_velocity_range(ListedFile& file, double low, double high);

/// Column `file`, and optionally `key`, `velocity`, `string` and `fret`. Throws InputError.
std::vector<ListedFile> list_from_table(const Table& table, const std::filesystem::path& folder);

}  // namespace aliquot
