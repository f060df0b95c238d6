#pragma once

#include "app/editor/calibrate/workbench.h"

namespace aliquot::panel {

/// What would help a calibration most.
struct NextNotes {
  std::vector<int> keys;  ///< In the widest gaps.
  std::string advice;
};

NextNotes next_notes(std::span<const Workbench::Note> notes, InstrumentKind kind);

}  // namespace aliquot::panel
