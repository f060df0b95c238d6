#pragma once

#include "app/editor/controls/view.h"
#include "app/standalone/studio.h"

namespace aliquot::panel {

std::unique_ptr<View> make_takes_view(Workspace& workspace, Studio& studio);
std::unique_ptr<View> make_devices_view(Workspace& workspace, Studio& studio);

}  // namespace aliquot::panel
