#pragma once

#include "app/editor/state/workspace.h"

namespace aliquot::panel {

/// The MIDI file player.
class PieceCard {
 public:
  static constexpr float kLeastHeight = 196;

  explicit PieceCard(Workspace& workspace) : workspace_(workspace), jukebox_(workspace.session.jukebox) {}

  void draw(Rect area);

 private:
  void draw_speed();
  void draw_transport(Rect line);
  void draw_parts_menu(bool opens);
  void draw_sources(Rect line);

  Workspace& workspace_;
  Jukebox& jukebox_;
  std::optional<double> dragged_s_, dragged_speed_;
};

}  // namespace aliquot::panel
