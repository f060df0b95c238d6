#pragma once

#include <functional>

#include "design/calibration/input/listing.h"

namespace aliquot {

inline constexpr int kMostSfzIncludeDepth = 16;
inline constexpr int kMostSfzIncludes = 10'000;
inline constexpr std::size_t kMostSfzBytes = std::size_t{32} << 20;  ///< With includes and defines expanded.

using TextReader = std::function<std::string(const std::filesystem::path&)>;

/// The samples that an SFZ map plays when a key goes down with no pedal held, each once. `read_text`
/// supplies the map and whatever it includes. Throws InputError.
std::vector<ListedFile> list_from_sfz(const std::filesystem::path& file, const TextReader& read_text);

}  // namespace aliquot
