#pragma once

#include <span>
#include <vector>

#include "app/live/handover.h"
#include "app/live/midi_inbox.h"
#include "app/media/midi_writer.h"

namespace aliquot {

/// Plays a piece in real time. collect() belongs to the audio thread, the rest to one control thread.
class PiecePlayer {
 public:
  /// Starts at `from_s`, with the pedals and controllers as the piece has them there.
  void play(std::span<const Cue> cues, double from_s, double end_s);
  void stop();

  bool is_playing() const { return finished_number_ != posted_number_; }
  double position_s() const { return position_s_; }

  /// Fills `out` with the messages of the next block, and returns how many. Those that do not fit come later.
  std::size_t collect(std::span<TimedMessage> out, int frames, double rate_hz) noexcept;

 private:
  struct Playback {
    int number = 0;
    std::vector<Cue> cues;
    double from_s = 0;
    double end_s = 0;
  };

  std::size_t let_go(std::span<TimedMessage> out) noexcept;

  Handover<Playback> playback_;
  int posted_number_ = 0;
  std::atomic<int> finished_number_{0};
  std::atomic<double> position_s_{0};

  double now_s_ = 0;
  std::size_t next_ = 0;
  HeldNotes held_;
  bool has_changed_settings_ = false;
};

}  // namespace aliquot
