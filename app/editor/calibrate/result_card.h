#pragma once

#include "app/editor/calibrate/workbench.h"

namespace aliquot::panel {

/// Plots of the current instrument, with the buttons that audition and save it.
class ResultCard {
 public:
  ResultCard(Workspace& workspace, Workbench& bench) : workspace_(workspace), bench_(bench) {}

  void update() { charting_.poll(); }

  /// `selected` may be null.
  void draw(Rect area, const Workbench::Note* selected);

 private:
  void follow_instrument();
  void follow_key(int key);
  void draw_buttons(Rect line, const Workbench::Note* selected);

  Workspace& workspace_;
  Workbench& bench_;
  std::shared_ptr<const Preset> charted_;
  int charted_key_ = -1;
  std::optional<Chart> decay_, inharmonicity_, tuning_, body_, resonance_;
  Job charting_;
};

}  // namespace aliquot::panel
