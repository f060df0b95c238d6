#pragma once

#include <string>

#include "app/editor/ui/rect.h"
#include "app/editor/ui/theme.h"

namespace aliquot::panel {

/// While it lives, widgets flow down `area`, which scrolls if it must.
class Region {
 public:
  Region(const std::string& id, Rect area, ImVec2 padding = {0, 0});
  ~Region();
  Region(const Region&) = delete;
  Region& operator=(const Region&) = delete;
};

/// A region on a raised background, under a heading unless the title starts with "##".
class Card : public Region {
 public:
  /// The room that the padding and the heading take.
  static constexpr float kFrameHeight = 44;

  Card(const std::string& title, Rect area);
  ~Card();

 private:
  std::string title_;
};

/// While it lives, the space between rows is such that they fill what is left of the region.
class Spread {
 public:
  Spread(int rows, float rows_height);
  ~Spread() { ImGui::PopStyleVar(); }
};

/// What is left of the current region.
Rect remaining_area();

/// Takes a strip of the current region's width, to draw in.
Rect take_strip(float height);

/// One of `count` equal columns, from 0.
Rect column_of(Rect area, int index, int count, float gap = kGap);

}  // namespace aliquot::panel
