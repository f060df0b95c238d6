#pragma once

#include "app/panel/views/keyboard_view.h"

namespace aliquot::panel {

/// The piano's strings above their keys, or the guitar's fretboard, with whatever rings lit up.
class StringsView {
 public:
  void draw(Workspace& workspace, Rect area);

 private:
  void draw_fretboard(Workspace& workspace, Rect area);

  MouseNote mouse_note_;
};

}  // namespace aliquot::panel
