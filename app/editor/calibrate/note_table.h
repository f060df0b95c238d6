#pragma once

#include "app/editor/calibrate/workbench.h"

namespace aliquot::panel {

/// What was detected in each recording, to correct or leave out. It fills the current region.
void draw_note_table(std::span<Workbench::Note> notes, std::size_t& selected, bool is_editable,
                     bool shows_fits);

}  // namespace aliquot::panel
