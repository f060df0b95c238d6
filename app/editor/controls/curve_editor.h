#pragma once

#include <optional>

#include "app/editor/ui/plot.h"
#include "design/math/curve.h"

namespace aliquot::panel {

/// Handles to drag on a plot. A click adds one, and a right click removes one.
class CurveEditor {
 public:
  /// Draws the handles, and returns the curve if the mouse has changed it. An empty curve first takes the
  /// points of `seed`, so that one new handle does not move everything.
  std::optional<Curve> edit(Plot& plot, const Curve& curve, const Curve& seed, const std::string& tip);

  /// The place of the handle that is being dragged.
  std::optional<int> dragged() const { return dragged_; }

 private:
  std::optional<int> dragged_;
};

}  // namespace aliquot::panel
