#pragma once

#include <imgui.h>

namespace aliquot::panel {

/// An area of the window, in points. Views lay themselves out by cutting strips off one.
struct Rect {
  float x = 0, y = 0, width = 0, height = 0;

  float right() const { return x + width; }
  float bottom() const { return y + height; }
  ImVec2 min() const { return {x, y}; }
  ImVec2 max() const { return {right(), bottom()}; }
  ImVec2 size() const { return {width, height}; }
  ImVec2 centre() const { return {x + width / 2, y + height / 2}; }
  bool contains(ImVec2 point) const {
    return point.x >= x && point.x < right() && point.y >= y && point.y < bottom();
  }
  Rect inset(float dx, float dy) const { return {x + dx, y + dy, width - 2 * dx, height - 2 * dy}; }

  Rect cut_left(float amount, float gap = 0) {
    const Rect strip{x, y, amount, height};
    x += amount + gap;
    width -= amount + gap;
    return strip;
  }
  Rect cut_top(float amount, float gap = 0) {
    const Rect strip{x, y, width, amount};
    y += amount + gap;
    height -= amount + gap;
    return strip;
  }
  Rect cut_right(float amount, float gap = 0) {
    width -= amount + gap;
    return {right() + gap, y, amount, height};
  }
  Rect cut_bottom(float amount, float gap = 0) {
    height -= amount + gap;
    return {x, bottom() + gap, width, amount};
  }
};

}  // namespace aliquot::panel
