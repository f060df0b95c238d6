#pragma once

#include <memory>

#include "design/preset/preset.h"
#include "engine/core/instrument.h"
#include "engine/guitar/guitar_model.h"

namespace aliquot {

/// The choices of the parameter string_channels.
enum class StringChannels { kAuto, kOff, kHighFirst, kLowFirst };

/// The keys of the open strings, lowest string first, without the capo.
std::array<int, kGuitarStrings> open_string_keys(const Voicing& voicing);

/// Every string at every fret, with bridge and body. With an `only` note, just that and the open strings.
GuitarModel compile_guitar_model(const Preset& preset, double rate_hz, const GuitarNote* only = nullptr);

std::unique_ptr<Instrument> compile_guitar(const Preset& preset, double rate_hz);

}  // namespace aliquot
