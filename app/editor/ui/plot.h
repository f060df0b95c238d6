#pragma once

#include <span>
#include <string>
#include <vector>

#include "app/editor/ui/rect.h"

namespace aliquot::panel {

struct Axis {
  enum class Scale { kLinear, kLogarithmic, kKeys };

  std::string label;
  double low = 0, high = 1;
  Scale scale = Scale::kLinear;

  double share_of(double value) const;
  double value_at(double share) const;
};

struct Point {
  double x = 0, y = 0;
};

/// Draws axes and a grid in an area, and then data inside them.
class Plot {
 public:
  Plot(Rect area, Axis x, Axis y);

  /// A series with a name enters the legend.
  void line(std::span<const Point> points, ImU32 colour, const std::string& name = "",
            float thickness = 1.6F);
  void dots(std::span<const Point> points, ImU32 colour, const std::string& name = "", float radius = 2.5F);
  void shade_under(std::span<const Point> points, ImU32 colour);

  ImVec2 to_screen(Point point) const;
  Point from_screen(ImVec2 position) const;
  Rect inside() const { return inside_; }

 private:
  void add_to_legend(const std::string& name, ImU32 colour);

  Rect inside_;
  Axis x_, y_;
  float legend_right_;
};

}  // namespace aliquot::panel
