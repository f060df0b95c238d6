#pragma once

#include "app/editor/state/workspace.h"
#include "app/standalone/note_check.h"
#include "app/standalone/note_recorder.h"
#include "app/standalone/studio.h"

namespace aliquot::panel {

/// Guides the recording of an instrument's notes from an audio input into a new folder.
class RecordingCard final : public NoteRecording {
 public:
  /// Opens the input, which is closed again with the object.
  RecordingCard(Workspace& workspace, Studio& studio, InstrumentKind kind);
  ~RecordingCard() override;

  /// Saves each good note as it ends, and asks again for any other.
  void update() override;

  bool draw(Rect area) override;

  const std::filesystem::path& folder() const override { return folder_; }

 private:
  void draw_choices();
  void draw_prompt();
  void draw_prompt_buttons(Rect line);
  void judge(NoteRecorder::Note note);
  void save(NoteRecorder::Note note);

  Workspace& workspace_;
  Studio& studio_;
  InstrumentKind kind_;
  std::filesystem::path folder_;
  std::size_t spacing_ = 1, strengths_ = 1;
  std::optional<NoteRecorder> recorder_;
  float level_ = 0;
  std::optional<NoteCheck> check_;  ///< Of the note that is ringing, or else of the last.
  bool has_checked_ringing_note_ = false;
  std::optional<NoteRecorder::Note> refused_;
  std::string remark_;
};

}  // namespace aliquot::panel
