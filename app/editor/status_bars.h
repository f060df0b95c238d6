#pragma once

#include "app/editor/state/workspace.h"

namespace aliquot::panel {

/// The level meters, clip light and record button, right-aligned in `area`.
void draw_recording_bar(Workspace& workspace, Rect area);

/// The device, the latest message, load and dropouts. Says whether the device was clicked.
bool draw_status_line(Workspace& workspace, Rect area);

/// The latest error, over the foot of `area`, until it is dismissed.
void draw_error(Workspace& workspace, Rect area);

}  // namespace aliquot::panel
