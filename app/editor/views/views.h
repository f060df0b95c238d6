#pragma once

#include "app/editor/controls/view.h"

namespace aliquot::panel {

std::unique_ptr<View> make_play_view(Workspace& workspace);
std::unique_ptr<View> make_voice_view(Workspace& workspace);

}  // namespace aliquot::panel
