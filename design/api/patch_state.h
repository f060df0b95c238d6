#pragma once

#include "design/api/aliquot/patch.h"
#include "design/preset/preset.h"

namespace aliquot {

struct Patch::State {
  Preset preset;
};

}  // namespace aliquot
