#pragma once

#include "app/editor/state/workspace.h"

namespace aliquot::panel {

/// The instrument menu, volume, meters and Silence.
void draw_top_bar(Workspace& workspace, Rect area);

/// The latest message and the load. An error takes the whole line until it is dismissed, and so covers
/// nothing.
void draw_status_line(Workspace& workspace, Rect area);

}  // namespace aliquot::panel
