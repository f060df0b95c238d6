#pragma once

#include "app/editor/calibrate/workbench.h"

namespace aliquot::panel {

/// What it takes to show that many rows without scrolling.
float performance_table_height(std::size_t rows);

/// `result` may be null. With one, each row says how its MIDI lined up with its sound.
void draw_performance_table(std::span<Workbench::Performance> performances, bool is_editable,
                            const Calibration* result);

}  // namespace aliquot::panel
