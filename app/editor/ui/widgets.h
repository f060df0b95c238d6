#pragma once

#include <optional>
#include <string>
#include <vector>

#include "app/editor/ui/rect.h"
#include "app/editor/ui/theme.h"

// Every control takes its tooltip as an argument, so that none can lack one.

namespace aliquot::panel {

/// While it lives, widgets flow down `area`, which scrolls if it must.
class Region {
 public:
  Region(const std::string& id, Rect area, ImVec2 padding = {0, 0});
  ~Region();
  Region(const Region&) = delete;
  Region& operator=(const Region&) = delete;
};

/// A region on a raised background, under a heading.
class Card : public Region {
 public:
  Card(const std::string& title, Rect area);
};

/// What is left of the current region.
Rect remaining_area();

/// Takes a strip of the current region's width, to draw in.
Rect take_strip(float height);

/// Makes `area` respond to the mouse, and says whether it was clicked.
bool hot_area(const std::string& id, Rect area);

void tooltip(const std::string& text);
void heading(const std::string& text);
void paragraph(const std::string& text, ImU32 colour = colour::kMuted, Font face = Font::kBody);

/// `anchor` says which point of the text lies at `at`: (0, 0) is its top left and (1, 1) its bottom right.
/// Text wider than `max_width` ends in an ellipsis.
void draw_text(ImVec2 at, std::string text, ImU32 colour, Font face = Font::kBody, ImVec2 anchor = {0, 0.5F},
               float max_width = 1e6F);

enum class Look { kPlain, kPrimary, kChosen, kDisabled };
inline Look enabled_if(bool is_enabled, Look look = Look::kPlain) {
  return is_enabled ? look : Look::kDisabled;
}
inline Look chosen_if(bool is_chosen) { return is_chosen ? Look::kChosen : Look::kPlain; }

/// A width of 0 fits the label, and a negative one fills the line.
bool button(const std::string& label, const std::string& tip, Look look = Look::kPlain, float width = 0);

/// A row of a list, with a quieter `detail` at its right.
bool list_row(const std::string& label, const std::string& detail, bool is_chosen, const std::string& tip);

/// A menu that fills the line, after its label if it has one. Returns the index of an item that is picked.
std::optional<std::size_t> picker(const std::string& label, const std::string& current,
                                  const std::vector<std::string>& items, const std::string& tip);

struct Slider {
  static constexpr float kHeight = 34;

  std::string label;
  std::string value_text;
  double position = 0;       ///< From 0 to 1.
  double rest_position = 0;  ///< Where the coloured bar starts, and a double click returns to.
  std::string tip;
  std::string badge{};
};

/// Returns the position to which it was moved. Shift slows the drag.
std::optional<double> slider(const Slider& state);

/// A slider for whole numbers. Says whether it changed `value`.
bool integer_slider(const std::string& label, int& value, int low, int high, int usual,
                    const std::string& unit, const std::string& tip);

/// A level's place on a scale from `floor_db` to full scale.
float level_share(float amplitude, float floor_db = -60);
void draw_level_bar(Rect area, float amplitude);

std::string capitalised(std::string text);

/// A message as the terminal gets it, with a capital and a full stop.
std::string as_sentence(std::string message);

/// "3:07"
std::string clock_text(double seconds);

}  // namespace aliquot::panel
