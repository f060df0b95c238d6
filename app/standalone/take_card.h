#pragma once

#include "app/editor/state/workspace.h"
#include "app/standalone/studio.h"
#include "app/standalone/take_picture.h"

namespace aliquot::panel {

/// Plays the selected take, and offers what can be done with its file.
class TakeCard {
 public:
  TakeCard(Workspace& workspace, Studio& studio) : workspace_(workspace), studio_(studio) {}

  const std::filesystem::path& file() const { return file_; }
  void select(const std::filesystem::path& file);

  void update() {
    loading_.poll();
    picturing_.poll();
  }
  void draw(Rect area);

 private:
  bool is_midi() const;
  bool is_being_recorded() const;

  /// Whether the jukebox or the clip player holds this take.
  bool is_loaded() const;
  bool is_playing() const;
  double position_s() const;
  void play();
  void pause();
  void seek(double seconds);

  void follow_file();
  void draw_file_buttons();
  void draw_export();
  void ask_to_rename();
  void keep_midi();
  void export_take();

  Workspace& workspace_;
  Studio& studio_;
  std::filesystem::path file_;
  double start_s_ = 0;
  TakePicture picture_;
  std::optional<std::uintmax_t> pictured_bytes_;
  std::optional<double> dragged_s_;
  std::optional<std::int64_t> loaded_number_;
  std::string preset_;
  Job loading_, picturing_;
};

}  // namespace aliquot::panel
