#pragma once

#include <array>
#include <filesystem>
#include <vector>

#include "app/media/midi_writer.h"
#include "app/media/recorder.h"

namespace aliquot::panel {

/// A sound file and a MIDI file of the same name, both written as they grow.
class PerformanceTake {
 public:
  /// `clock_s` is the present time on the clock of the cues. Throws if the file cannot be made.
  PerformanceTake(const std::filesystem::path& sound_file, int rate_hz, double clock_s);

  /// The input's next stretch of two channels. Throws if a file cannot be written.
  void hear(const Audio& input);
  void hear(const Cue& cue);

  /// Completes both files. With a microphone on one channel only, the sound becomes mono. Throws.
  void finish();

  int rate_hz() const { return rate_hz_; }
  double seconds() const { return static_cast<double>(frames_) / rate_hz_; }
  std::size_t notes() const { return notes_; }
  float peak() const { return std::max(peaks_[0], peaks_[1]); }

  /// Any longer, and it could not be read again.
  bool is_full() const {
    return 2 * (frames_ + 10 * static_cast<std::size_t>(rate_hz_)) > kMaxSoundFileSamples;
  }

 private:
  void write_midi();

  Recorder recorder_;
  std::filesystem::path sound_file_;
  int rate_hz_;
  double start_s_, written_s_ = 0;
  std::vector<Cue> cues_;
  std::size_t frames_ = 0, notes_ = 0;
  std::array<float, 2> peaks_{};
};

}  // namespace aliquot::panel
