#pragma once

#include <filesystem>
#include <vector>

#include "app/editor/ui/rect.h"

namespace aliquot::panel {

/// A take at a glance: a sound's peaks, or a MIDI file's notes.
struct TakePicture {
  /// Throws InputError. A sound that is too long to read at once gives only its length.
  static TakePicture read(const std::filesystem::path& file);

  /// What lies before `position_s` is lit.
  void draw(Rect area, double position_s) const;

  double length_s = 0;
  std::vector<Rect> marks;  ///< In shares of the whole picture.
};

}  // namespace aliquot::panel
