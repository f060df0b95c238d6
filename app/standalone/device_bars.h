#pragma once

#include "app/editor/state/workspace.h"
#include "app/standalone/studio.h"

namespace aliquot::panel {

/// Starts or ends a take. Without `file`, it gets a dated name in the takes folder. May throw.
void toggle_recording(Workspace& workspace, Studio& studio, std::filesystem::path file = {});

/// Cuts the button off the right of the top bar.
void draw_record_button(Workspace& workspace, Studio& studio, Rect& bar);

/// Cuts the state of the devices off the left of the status bar, and says whether it was clicked.
bool draw_device_status(const Studio& studio, const Session& session, Rect& line);

}  // namespace aliquot::panel
