#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "design/calibration/input/listing.h"

// A library often holds each note several times: by microphone, pedal or way of playing. Pooled, they would
// make an instrument that is none of them.

namespace aliquot {

/// Adds what the file's path under `root` says to its variant. Outside a map, any folder makes a variant
/// unless it is named for a key, a string or a strength, and a strength is then the file's too.
void name_variant(ListedFile& file, const std::filesystem::path& root);

/// Keeps the variant that `wanted` names, or all for "all". If it is empty, keeps the plainest, and any that
/// only fill in other keys, with a notice. Throws InputError if there is no such variant.
void choose_variant(std::vector<ListedFile>& files, std::string_view wanted,
                    std::vector<std::string>& notices);

}  // namespace aliquot
