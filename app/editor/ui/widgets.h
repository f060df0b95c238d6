#pragma once

#include <optional>
#include <string>
#include <vector>

#include "app/editor/ui/layout.h"
#include "app/editor/ui/text.h"

namespace aliquot::panel {

// Every control takes its tooltip as an argument, so that none can lack one.

/// While it lives with a reason, controls are dimmed and deaf, and their tooltips give the reason.
class Disabled {
 public:
  explicit Disabled(const std::string& reason);
  Disabled(bool is_disabled, const std::string& reason) : Disabled(is_disabled ? reason : "") {}
  ~Disabled();
  Disabled(const Disabled&) = delete;
  Disabled& operator=(const Disabled&) = delete;

 private:
  std::string outer_reason_;
};

/// Makes `area` respond to the mouse, and says whether it was clicked.
bool hot_area(const std::string& name, Rect area);

/// For the last control.
void tooltip(const std::string& text);

struct Look {
  enum Fill { kPlain, kPrimary, kChosen };

  Look(Fill chosen_fill = kPlain) : fill(chosen_fill) {}  // NOLINT(google-explicit-constructor)

  /// The first reason that holds is the one that is shown.
  Look unless(bool is_disabled, const std::string& reason) const {
    Look look = *this;
    if (is_disabled && disabled_because.empty()) look.disabled_because = reason;
    return look;
  }

  Fill fill;
  std::string disabled_because;
};
inline Look chosen_if(bool is_chosen) { return is_chosen ? Look::kChosen : Look::kPlain; }
inline Look disabled_if(bool is_disabled, const std::string& reason, const Look& look = {}) {
  return look.unless(is_disabled, reason);
}

/// A width of 0 fits the label, and a negative one fills the line.
bool button(const std::string& label, const std::string& tip, const Look& look = {}, float width = 0);
bool button_in(Rect area, const std::string& label, const std::string& tip, const Look& look = {});

/// A row of a list, with a quieter `detail` at its right.
bool list_row(const std::string& label, const std::string& detail, bool is_chosen, const std::string& tip);

/// Says whether Enter was pressed.
bool text_field(const std::string& name, std::string& text, float width, const std::string& tip);

/// A share from 0 to 1.
void draw_bar(Rect area, float share, ImU32 fill);

/// A level's place on a scale from `floor_db` to full scale.
float level_share(float amplitude, float floor_db = -60);
void draw_level_bar(Rect area, float amplitude);

}  // namespace aliquot::panel
