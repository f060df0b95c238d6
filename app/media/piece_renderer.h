#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "app/media/midi_piece.h"
#include "engine/synth/synth.h"

namespace aliquot {

/// What to play of a piece. The times are the file's own, whatever the tempo.
struct Excerpt {
  double start_s = 0;
  std::optional<double> end_s{};  ///< Empty to play on until the tail has died.
  double tempo = 1;               ///< 2 is twice as fast.
};

/// Plays a piece through the engine a block at a time, and then its tail.
class PieceRenderer {
 public:
  /// Whatever the piece leaves held is released this long after its end.
  static constexpr double kLongestHoldS = 15;
  static constexpr double kLongestTailS = 20;

  /// Some parts of the piece, and the sound of the instrument that plays them.
  struct Source {
    MidiPiece piece;
    std::unique_ptr<Sound> sound;
  };

  PieceRenderer(const MidiPiece& piece, std::unique_ptr<Sound> sound, int rate_hz, int block_frames = 1024);
  PieceRenderer(std::vector<Source> sources, const Excerpt& excerpt, int rate_hz, int block_frames = 1024);

  /// Renders the next block into left() and right(). False once the tail has died. Only an excerpt's last
  /// block is short.
  bool advance();

  std::span<const float> left() const { return left_; }
  std::span<const float> right() const { return right_; }
  float block_peak() const { return block_peak_; }

  /// How much has been rendered, and about how much will be.
  double seconds() const { return static_cast<double>(frame_ - start_frame_) / rate_hz_; }
  double expected_seconds() const;

 private:
  struct Track {
    std::unique_ptr<Synth> synth;
    MidiPiece::Cursor cursor;
    std::optional<Cue> next_cue{};
  };

  std::int64_t frames_in(double seconds) const;
  void play(int frames);
  void gather_messages(Track& track, int frames, bool lets_go);
  void fade_excerpt();
  void follow_tail();

  int rate_hz_;
  int block_frames_;
  double tempo_;
  std::vector<Track> tracks_;
  Limiter limiter_;  ///< For the sum of several tracks.
  std::vector<TimedMessage> messages_;
  std::vector<float> left_, right_, spare_left_, spare_right_;
  float block_peak_ = 0;

  std::int64_t start_frame_;
  std::int64_t first_frame_;  ///< Earlier than the start, for the notes that still ring there.
  std::int64_t frame_;
  std::int64_t end_frame_;
  std::optional<std::int64_t> cut_frame_;
  std::int64_t quiet_frames_ = 0;
  bool has_let_go_ = false;
  bool is_over_ = false;
};

}  // namespace aliquot
