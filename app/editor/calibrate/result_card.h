#pragma once

#include "app/editor/calibrate/instrument_plots.h"

namespace aliquot::panel {

/// How close a calibration came and what to record next, with the plots one click away.
class ResultCard {
 public:
  ResultCard(Workspace& workspace, Workbench& bench)
      : workspace_(workspace), bench_(bench), plots_(workspace, bench) {}

  void update() { plots_.update(); }

  /// `selected` may be null. `kind` is that of the preset to start from.
  void draw(Rect area, const Workbench::Note* selected, InstrumentKind kind);

 private:
  void draw_summary(Rect area, InstrumentKind kind);

  void draw_coverage(Rect area, InstrumentKind kind, const std::vector<int>& next_keys);
  void draw_buttons(Rect line, const Workbench::Note* selected);

  Workspace& workspace_;
  Workbench& bench_;
  InstrumentPlots plots_;
  bool shows_plots_ = false;
  float text_height_ = 0;  ///< In the last frame. The plot gets the rest.
};

}  // namespace aliquot::panel
