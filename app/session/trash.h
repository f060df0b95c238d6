#pragma once

#include <filesystem>

namespace aliquot {

/// A file in the desktop's trash, laid out as freedesktop.org specifies, so that file managers can restore it
/// too.
struct TrashedFile {
  std::filesystem::path original, file, note;
};

/// $XDG_DATA_HOME/Trash.
std::filesystem::path usual_trash_folder();

/// These throw, and then leave the file where it was.
TrashedFile move_to_trash(const std::filesystem::path& file,
                          const std::filesystem::path& trash = usual_trash_folder());

/// Returns where it is now, which is a numbered name if another file has taken its own.
std::filesystem::path restore(const TrashedFile& trashed);

/// Keeps the extension, and never replaces another file. Returns the new path.
std::filesystem::path rename_file(const std::filesystem::path& file, const std::string& new_stem,
                                  const std::filesystem::path& new_folder);

}  // namespace aliquot
