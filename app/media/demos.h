#pragma once

#include <filesystem>

#include "design/instrument/parameters.h"

namespace aliquot {

/// The bundled piece for a kind of instrument.
std::filesystem::path demo_piece(InstrumentKind kind);

}  // namespace aliquot
