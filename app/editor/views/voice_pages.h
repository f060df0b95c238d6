#pragma once

#include "app/editor/controls/curve_editor.h"
#include "app/editor/state/workspace.h"

namespace aliquot::panel {

/// The Voice view's page of curves across the keyboard.
class PerKeyPage {
 public:
  void draw(Workspace& workspace, Rect area);

 private:
  void draw_curve(Workspace& workspace, Rect area);

  Parameter parameter_ = Parameter::kLevelDb;
  CurveEditor editor_;
};

class TuningPage {
 public:
  void draw(Workspace& workspace, Rect area);

 private:
  void follow(const Draft& draft);

  std::optional<Draft> plotted_;
  std::vector<Point> cents_;
};

/// The velocity curve, the MIDI settings, and the helper that fits them.
class TouchPage {
 public:
  void draw(Workspace& workspace, Rect area);

 private:
  void draw_curve(Workspace& workspace, Rect area);

  CurveEditor editor_;
};

}  // namespace aliquot::panel
