#pragma once

#include "app/editor/state/workspace.h"
#include "app/standalone/performance_take.h"
#include "app/standalone/studio.h"

namespace aliquot::panel {

/// Records music from an audio input and the MIDI keyboard at once, into a new folder.
class PerformanceCard final : public NoteRecording {
 public:
  /// Opens the input and silences the instrument, for as long as the object lasts.
  PerformanceCard(Workspace& workspace, Studio& studio);
  ~PerformanceCard() override;

  void update() override;
  bool draw(Rect area) override;
  const std::filesystem::path& folder() const override { return folder_; }

 private:
  void start();
  void stop();
  void draw_progress();

  Workspace& workspace_;
  Studio& studio_;
  std::filesystem::path folder_;
  std::optional<PerformanceTake> take_;
  bool has_music_ = false;  ///< A take with enough notes is in the folder.
  float level_ = 0;
};

}  // namespace aliquot::panel
