#pragma once

#include "app/editor/controls/curve_editor.h"
#include "app/editor/controls/names.h"
#include "app/editor/state/workspace.h"

namespace aliquot::panel {

inline Axis key_axis(InstrumentKind kind) {
  if (kind == InstrumentKind::kGuitar) return {"", kLowestGuitarKey, kHighestGuitarKey, Axis::Scale::kKeys};
  return {"", kLowestPianoKey, kHighestPianoKey, Axis::Scale::kKeys};
}

template <typename Function>
std::vector<Point> sample(const Axis& axis, Function function) {
  std::vector<Point> points;
  for (auto x = static_cast<int>(axis.low); x <= axis.high; ++x)
    points.push_back({static_cast<double>(x), function(x)});
  return points;
}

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

/// Every group of parameters that has no page of its own, packed into columns.
void draw_parts_page(Workspace& workspace, Rect area);

/// The room, the tone equalizer and the output.
void draw_room_page(Workspace& workspace, Rect area);

/// The velocity curve, the MIDI settings, and the helper that fits them.
class TouchPage {
 public:
  void draw(Workspace& workspace, Rect area);

 private:
  void draw_curve(Workspace& workspace, Rect area);

  CurveEditor editor_;
};

}  // namespace aliquot::panel
