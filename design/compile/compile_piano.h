#pragma once

#include <memory>

#include "design/preset/preset.h"
#include "engine/core/instrument.h"
#include "engine/piano/piano_model.h"

namespace aliquot {

PianoModel compile_piano_model(const Preset& preset, double rate_hz);
std::unique_ptr<Instrument> compile_piano(const Preset& preset, double rate_hz);

}  // namespace aliquot
