#pragma once

#include <cstddef>
#include <functional>
#include <string>

#include "design/calibration/input/listing.h"

namespace aliquot {

/// Up to `count` bytes from `offset`, fewer where the file ends. From any thread.
using ByteReader = std::function<std::string(std::size_t offset, std::size_t count)>;

/// The samples of a SoundFont 2, with each preset as a variant and left and right joined. Their sound is
/// read only when it is needed. Throws InputError.
std::vector<ListedFile> list_from_soundfont(const std::filesystem::path& file, const ByteReader& read);
std::vector<ListedFile> list_from_soundfont(const std::filesystem::path& file);

}  // namespace aliquot
