#pragma once

#include <memory>

#include "app/editor/state/workspace.h"

namespace aliquot::panel {

/// One of the panel's tabs.
class View {
 public:
  virtual ~View() = default;

  virtual void draw(Rect area) = 0;

  /// Called before every frame, shown or not. May throw.
  virtual void update() {}

  /// Called when the tab is chosen.
  virtual void on_shown() {}

  /// Offers the view some files that were dropped or browsed to. May throw.
  virtual void open(const std::vector<std::filesystem::path>& /*files*/) {}

  /// What would be lost by quitting now; empty if nothing.
  virtual std::string work_in_progress() const { return ""; }
};

/// A progress bar with a button that cancels the job.
void draw_job(Job& job);

}  // namespace aliquot::panel
