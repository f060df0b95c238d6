#pragma once

#include "app/editor/state/workspace.h"

namespace aliquot::panel {

/// The instrument being played, as its list names it.
std::string instrument_label(const Workspace& workspace);

/// A menu of every preset, for the top bar.
void draw_instrument_menu(Workspace& workspace, Rect box);

/// A card with the same list, where the user's presets can also be renamed and deleted.
class InstrumentList {
 public:
  void draw(Workspace& workspace, Rect area);

 private:
  void draw_row(Workspace& workspace, const PresetSummary& preset);

  std::string scrolled_to_;
};

}  // namespace aliquot::panel
