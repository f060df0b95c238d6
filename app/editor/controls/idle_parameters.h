#pragma once

#include <string>

#include "app/session/preset_editor.h"

namespace aliquot::panel {

/// Why moving the parameter would not change the sound of this draft; empty if it would.
std::string why_idle(const Draft& draft, Parameter parameter);

}  // namespace aliquot::panel
