#pragma once

#include "design/calibration/input/listing.h"

namespace aliquot {

/// The samples that a DecentSampler preset plays when a key goes down, each once. `text` is that of `file`.
/// Throws InputError.
std::vector<ListedFile> list_from_decent_sampler(const std::filesystem::path& file, std::string_view text);

}  // namespace aliquot
