#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "app/editor/ui/rect.h"

namespace aliquot::panel {

/// A control or a text as the last frame drew it, so that tests can find it by name and check the layout.
struct Landmark {
  enum class Kind { kControl, kDisabledControl, kText };

  Kind kind = Kind::kText;
  std::string name;
  Rect area;            ///< Its visible part.
  bool is_cut = false;  ///< It did not fit.
};

/// What widgets remember from frame to frame. Each editor has its own.
struct UiState {
  ImVec2 mouse_position;
  double mouse_still_since_s = 0;

  /// Kept apart from the slider's value, which may be rounded to steps coarser than a movement of the mouse.
  double dragged_position = 0;
  bool was_slider_reset = false;

  std::string typed_value;
  std::string disabled_because;  ///< See Disabled.

  bool keeps_landmarks = false;
  std::vector<Landmark> landmarks;
};

/// That of the current ImGui context.
inline UiState& ui_state() { return *static_cast<UiState*>(ImGui::GetIO().UserData); }

/// Notes a landmark, if they are kept and any of it is visible. The part of `name` from "##" on is dropped.
void mark(Landmark::Kind kind, const std::string& name, Rect area, bool is_cut = false);

/// The same for ImGui's last item.
void mark_control(const std::string& name, bool is_cut = false);

}  // namespace aliquot::panel
