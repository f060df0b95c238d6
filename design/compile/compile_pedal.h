#pragma once

#include "design/compile/compile_key.h"

namespace aliquot {

/// Fills in the pedal's travel and noises, and the ring that it leaves in the modes of `model.sympathetic`.
void compile_pedal(const KeyContext& context, PianoModel& model);

}  // namespace aliquot
