#pragma once

#include "app/editor/state/workspace.h"
#include "app/standalone/note_recorder.h"
#include "app/standalone/studio.h"

namespace aliquot::panel {

/// Guides the recording of an instrument's notes from an audio input into a new folder.
class RecordingCard final : public NoteRecording {
 public:
  /// Opens the input, which is closed again with the object.
  RecordingCard(Workspace& workspace, Studio& studio, InstrumentKind kind);
  ~RecordingCard() override;

  /// Saves each note as it ends.
  void update() override;

  bool draw(Rect area) override;

  const std::filesystem::path& folder() const override { return folder_; }

 private:
  void draw_choices();
  void draw_prompt();
  void save(NoteRecorder::Note note);

  Workspace& workspace_;
  Studio& studio_;
  InstrumentKind kind_;
  std::filesystem::path folder_;
  std::size_t spacing_ = 1, strengths_ = 1;
  std::optional<NoteRecorder> recorder_;
  float level_ = 0;
  std::string remark_;
};

}  // namespace aliquot::panel
