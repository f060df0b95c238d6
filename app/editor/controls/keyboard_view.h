#pragma once

#include "app/editor/controls/names.h"
#include "app/editor/state/workspace.h"

namespace aliquot::panel {

/// Strings are drawn from this far under full scale.
inline constexpr float kRingingFloorDb = -84;

/// The note that the mouse holds. Dragging plays a glissando.
class MouseNote {
 public:
  /// Releases the old note if the key or the guitar's string, counted from the highest as 1, differs from it.
  void hold(Workspace& workspace, std::optional<int> key, int velocity = 0, int string_number = 0);

 private:
  std::optional<int> key_;
  int string_number_ = 0;
};

/// The 88 keys, and the piano's pedals or the guitar's switches, along the foot of every view.
class KeyboardView {
 public:
  void draw(Workspace& workspace, Rect area);

  /// The part of `area` that the keys take, for things that line up with them.
  static Rect keys_within(Rect area, InstrumentKind kind);
  static Rect key_rect(Rect keys, int key);

 private:
  void play_by_mouse(Workspace& workspace, Rect keys);

  MouseNote mouse_note_;
};

}  // namespace aliquot::panel
