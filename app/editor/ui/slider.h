#pragma once

#include "app/editor/ui/widgets.h"

namespace aliquot::panel {

struct Slider {
  static constexpr float kHeight = 34;

  std::string label;
  std::string value_text;
  double position = 0;       ///< From 0 to 1.
  double rest_position = 0;  ///< Where the coloured bar starts, and a double click returns to.
  std::string tip;
  std::string badge{};
  std::string name{};  ///< Where the label changes or is not the only one of its kind.
};

/// Returns the position to which it was moved. Shift slows the drag.
std::optional<double> slider(const Slider& state);

/// A slider for whole numbers. Says whether it changed `value`.
bool integer_slider(const std::string& label, int& value, int low, int high, int usual,
                    const std::string& unit, const std::string& tip);

/// A slider for a place in time, which acts only when it is let go. Returns the place in seconds then.
std::optional<double> position_bar(const std::string& title, double position_s, double length_s,
                                   std::optional<double>& dragged_s);

}  // namespace aliquot::panel
