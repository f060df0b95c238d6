#pragma once

#include <functional>

#include "design/calibration/input/listing.h"

namespace aliquot {

inline constexpr int kMostSfzIncludeDepth = 16;
inline constexpr int kMostSfzIncludes = 10'000;
inline constexpr std::size_t kMostSfzBytes = std::size_t{32} << 20;  ///< With includes and defines expanded.

using TextReader = std::function<std::string(const std::filesystem::path&)>;

/// The samples that an SFZ map can play when a key goes down, each once, with its key switches and
/// controllers as variants. `read_text` supplies the map and whatever it includes. Throws InputError.
std::vector<ListedFile> list_sfz_variants(const std::filesystem::path& file, const TextReader& read_text);

/// Those that it plays before any switch or controller is touched.
std::vector<ListedFile> list_from_sfz(const std::filesystem::path& file, const TextReader& read_text);

}  // namespace aliquot
