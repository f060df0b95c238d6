#pragma once

#include <filesystem>

#include "design/instrument/parameters.h"
#include "design/preset/preset_folders.h"

namespace aliquot {

/// The bundled piece for a kind of instrument.
std::filesystem::path demo_piece(InstrumentKind kind,
                                 const std::filesystem::path& shipped_presets = shipped_preset_folder());

}  // namespace aliquot
