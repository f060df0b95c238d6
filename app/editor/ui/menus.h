#pragma once

#include "app/editor/ui/widgets.h"

namespace aliquot::panel {

/// A list that opens over the window. While it lives and is open, widgets go into it. Esc closes it.
class Menu {
 public:
  /// Opens at the mouse when `opens` is true.
  Menu(const std::string& name, bool opens);

  /// Opens under a box that shows `current`.
  Menu(const std::string& name, Rect box, const std::string& current, const std::string& tip);

  ~Menu();
  Menu(const Menu&) = delete;
  Menu& operator=(const Menu&) = delete;

  explicit operator bool() const { return is_open_; }

 private:
  void enter();

  bool is_combo_ = false, is_open_ = false;
};

/// Closes the menu when it is clicked, and says so.
bool menu_item(const std::string& label, const std::string& tip = "", bool is_chosen = false);

/// An item with a tick, which leaves the menu open. Says whether it was clicked.
bool menu_switch(const std::string& label, bool is_on, const std::string& tip = "");

/// A menu that fills the line, after its label unless that starts with "##". Returns the index of an item
/// that is picked.
std::optional<std::size_t> picker(const std::string& label, const std::string& current,
                                  const std::vector<std::string>& items, const std::string& tip);

bool is_any_menu_open();
bool was_escape_pressed();

}  // namespace aliquot::panel
