#pragma once

#include <filesystem>

#include "design/preset/parameters.h"

namespace aliquot {

/// The bundled piece for a kind of instrument.
std::filesystem::path demo_piece(InstrumentKind kind);

}  // namespace aliquot
