#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>

#include "app/editor/ui/rect.h"
#include "design/instrument/parameters.h"

namespace aliquot::panel {

/// Guides the recording of an instrument's notes, or of a performance, into a new folder.
class NoteRecording {
 public:
  virtual ~NoteRecording() = default;

  /// Called before every frame. May throw.
  virtual void update() = 0;

  /// Says whether the user has finished.
  virtual bool draw(Rect area) = 0;

  /// It exists once there is a note in it.
  virtual const std::filesystem::path& folder() const = 0;
};

/// What a program that has devices adds to the editor. A plug-in leaves them all empty.
struct HostParts {
  /// Each cuts the room that it needs off the bar.
  std::function<void(Rect&)> draw_in_top_bar, draw_in_status_bar;

  std::function<std::unique_ptr<NoteRecording>(InstrumentKind)> record_notes;

  /// The audio input and the MIDI keyboard at once.
  std::function<std::unique_ptr<NoteRecording>()> record_performance;

  /// What Ctrl and a letter do.
  std::map<char, std::function<void()>> shortcuts;
};

}  // namespace aliquot::panel
