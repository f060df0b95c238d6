#pragma once

#include "app/editor/controls/keyboard_view.h"

namespace aliquot::panel {

/// The piano's strings above their keys, or the guitar's fretboard, with whatever rings lit up.
class StringsView {
 public:
  void draw(Workspace& workspace, Rect area);

  /// Call it even while the view is hidden, which it may be before the mouse lets go of a fret.
  void release_if_let_go(Workspace& workspace) {
    if (!ImGui::IsMouseDown(ImGuiMouseButton_Left)) mouse_note_.hold(workspace, std::nullopt);
  }

 private:
  void draw_fretboard(Workspace& workspace, Rect area);

  MouseNote mouse_note_;
};

}  // namespace aliquot::panel
