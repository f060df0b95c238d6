#pragma once

#include "app/editor/controls/view.h"

namespace aliquot::panel {

std::unique_ptr<View> make_calibrate_view(Workspace& workspace);

}  // namespace aliquot::panel
