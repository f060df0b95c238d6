#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <vector>

#include "app/media/midi_writer.h"

namespace aliquot::panel {

/// Keeps everything that is played as dated MIDI files, starting a new one after each long pause.
class MidiCapture {
 public:
  static constexpr double kPauseS = 10;
  static constexpr std::size_t kMostFiles = 200;

  explicit MidiCapture(std::filesystem::path folder) : folder_(std::move(folder)) {}

  const std::filesystem::path& folder() const { return folder_; }

  /// Cues come in order of time.
  void hear(const Cue& cue);

  bool has_unwritten_notes() const { return has_unwritten_notes_; }

  /// Brings the latest file up to date, and removes the oldest beyond kMostFiles. Throws if it cannot.
  void write();

 private:
  void begin_phrase(double now_s);

  std::filesystem::path folder_, file_;
  std::vector<Cue> phrase_;
  std::map<std::pair<int, int>, MidiMessage> controllers_;  ///< The latest, by status and number.
  std::set<std::pair<int, int>> keys_down_;
  double start_s_ = 0, last_key_s_ = 0;
  bool has_unwritten_notes_ = false;
};

/// The regular files in a folder, newest name first. Empty if it cannot be read.
std::vector<std::filesystem::path> newest_files_in(const std::filesystem::path& folder);

}  // namespace aliquot::panel
