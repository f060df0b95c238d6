#pragma once

#include "app/editor/state/workspace.h"
#include "app/standalone/note_recorder.h"

namespace aliquot::panel {

/// Guides the recording of an instrument's notes from an audio input into a new folder.
class RecordingCard {
 public:
  /// Opens the input, which is closed again with the object.
  RecordingCard(Workspace& workspace, InstrumentKind kind);
  ~RecordingCard();

  /// Saves each note as it ends. May throw.
  void update();

  /// Says whether the user has finished.
  bool draw(Rect area);

  /// It exists once there is a note in it.
  const std::filesystem::path& folder() const { return folder_; }

 private:
  void draw_choices();
  void draw_prompt();
  void save(NoteRecorder::Note note);

  Workspace& workspace_;
  InstrumentKind kind_;
  std::filesystem::path folder_;
  std::size_t spacing_ = 1, strengths_ = 1;
  std::optional<NoteRecorder> recorder_;
  float level_ = 0;
  std::string remark_;
};

}  // namespace aliquot::panel
