#pragma once

#include "app/editor/state/workspace.h"

namespace aliquot::panel {

/// The instrument, level meters and clip light, right-aligned in `area`.
void draw_top_bar(Workspace& workspace, Rect area);

/// The latest message, load and dropouts.
void draw_status_line(Workspace& workspace, Rect area);

/// The latest error, over the foot of `area`, until it is dismissed.
void draw_error(Workspace& workspace, Rect area);

}  // namespace aliquot::panel
