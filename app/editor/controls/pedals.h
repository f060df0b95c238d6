#pragma once

#include "app/editor/state/workspace.h"

namespace aliquot::panel {

void draw_pedals(Workspace& workspace, Rect area);

/// What a guitarist's hands do, in the place of a piano's pedals.
void draw_guitar_switches(Workspace& workspace, Rect area);

}  // namespace aliquot::panel
