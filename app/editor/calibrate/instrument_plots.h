#pragma once

#include "app/editor/calibrate/workbench.h"

namespace aliquot::panel {

/// Plots of the current instrument.
class InstrumentPlots {
 public:
  InstrumentPlots(Workspace& workspace, Workbench& bench) : workspace_(workspace), bench_(bench) {}

  void update() { charting_.poll(); }

  /// `selected` may be null.
  void draw(Rect area, const Workbench::Note* selected);

 private:
  void follow_instrument();
  void follow_key(int key);

  Workspace& workspace_;
  Workbench& bench_;
  std::shared_ptr<const Preset> charted_;
  std::shared_ptr<const Preset>
      slowly_charted_;  ///< That of the body and the resonance, which a job works out.
  const Calibration* charted_result_ = nullptr;
  int charted_key_ = -1;
  std::optional<Chart> decay_, inharmonicity_, tuning_, body_, resonance_;
  Job charting_;
};

}  // namespace aliquot::panel
