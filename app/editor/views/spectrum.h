#pragma once

#include "app/editor/ui/plot.h"
#include "app/session/session.h"

namespace aliquot::panel {

/// The spectrum of what is being heard, with peaks that fall slowly.
class Spectrum {
 public:
  Spectrum();
  void draw(const Session& session, Rect area);

 private:
  /// Says whether there is anything to show.
  bool update(const Session& session, const Axis& frequency);

  std::vector<double> window_;
  std::vector<Point> spectrum_;
};

}  // namespace aliquot::panel
