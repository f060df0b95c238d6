#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "app/media/midi_piece.h"
#include "engine/synth/synth.h"

namespace aliquot {

/// Plays a piece through the engine a block at a time, and then its tail.
class PieceRenderer {
 public:
  /// Whatever the piece leaves held is released this long after its end.
  static constexpr double kLongestHoldS = 15;
  static constexpr double kLongestTailS = 20;

  PieceRenderer(const MidiPiece& piece, std::unique_ptr<Sound> sound, int rate_hz, int block_frames = 1024);

  /// Renders the next block into left() and right(). False once the tail has died.
  bool advance();

  std::span<const float> left() const { return left_; }
  std::span<const float> right() const { return right_; }
  float block_peak() const { return block_peak_; }
  double seconds() const { return static_cast<double>(frame_) / rate_hz_; }

 private:
  std::int64_t frames_in(double seconds) const;
  void gather_messages();
  void follow_tail();

  int rate_hz_;
  std::unique_ptr<Synth> synth_;
  MidiPiece::Cursor cursor_;
  std::optional<Cue> next_cue_;
  std::vector<TimedMessage> messages_;
  std::vector<float> left_, right_;
  float block_peak_ = 0;

  std::int64_t frame_ = 0;
  std::int64_t end_frame_;
  std::int64_t quiet_frames_ = 0;
  bool has_let_go_ = false;
  bool is_over_ = false;
};

}  // namespace aliquot
