#pragma once

#include <optional>
#include <string>
#include <vector>

#include "design/math/audio.h"

namespace aliquot::panel {

/// Asks for one note after another, and cuts each from what an audio input hears.
class NoteRecorder {
 public:
  struct Prompt {
    int key;
    std::string strength;  ///< "soft", "medium" or "loud", as calibration reads them in a file's name.
  };
  struct Note {
    Prompt prompt;
    Audio audio;
  };
  enum class Phase { kMeasuringNoise, kWaitingForNote, kRecording, kWaitingForQuiet, kDone };

  static constexpr double kLongestNoteS = 10;

  NoteRecorder(const std::vector<int>& keys, const std::vector<std::string>& strengths);

  /// Takes the input's next stretch of two channels, and returns the notes that ended in it.
  std::vector<Note> hear(const Audio& input);

  /// Drops the note in progress, and moves by some prompts.
  void step(int prompts);

  /// While a note is being recorded: what there is of it, and how long since it began.
  const Audio& note_so_far() const { return heard_; }
  double phase_s() const { return phase_s_; }

  Phase phase() const { return phase_; }
  const Prompt& prompt() const { return prompts_[std::min(index_, prompts_.size() - 1)]; }
  std::size_t index() const { return index_; }
  std::size_t count() const { return prompts_.size(); }

 private:
  /// Judges the latest slice of `heard_`.
  std::optional<Note> follow(float level);
  void enter(Phase phase);
  float trigger_level() const;

  std::vector<Prompt> prompts_;
  std::size_t index_ = 0;
  Phase phase_ = Phase::kMeasuringNoise;
  Audio heard_{0, {{}, {}}};
  std::size_t judged_frames_ = 0;
  double phase_s_ = 0, quiet_s_ = 0;
  float noise_ = 1, peak_ = 0;
};

}  // namespace aliquot::panel
