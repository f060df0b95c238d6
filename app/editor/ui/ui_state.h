#pragma once

#include <cmath>
#include <string>

#include "app/editor/ui/rect.h"

namespace aliquot::panel {

/// What widgets remember from frame to frame. Each editor has its own.
struct UiState {
  ImVec2 mouse_position;
  double mouse_still_since_s = 0;

  /// Kept apart from the slider's value, which may be rounded to steps coarser than a movement of the mouse.
  double dragged_position = 0;
  bool was_slider_reset = false;

  std::string typed_value;
};

/// That of the current ImGui context.
inline UiState& ui_state() { return *static_cast<UiState*>(ImGui::GetIO().UserData); }

}  // namespace aliquot::panel
