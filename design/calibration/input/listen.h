#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "design/calibration/input/heard_note.h"

namespace aliquot {

/// The notes in a file. Clipping is mended and, in a take of several notes, so are automatic gain and notes
/// that ring into the next, each with a notice. Throws InputError if there is no note.
std::vector<HeardNote> listen_to_file(const ListedFile& file,
                                      const std::function<Audio(const std::filesystem::path&)>& read,
                                      std::vector<std::string>& notices);

/// Undoes automatic gain in the notes that have a file each, if together they show it.
void steady_single_notes(std::span<HeardNote> notes, std::vector<std::string>& notices);

}  // namespace aliquot
