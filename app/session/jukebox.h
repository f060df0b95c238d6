#pragma once

#include <optional>
#include <string>

#include "app/live/piece_player.h"
#include "app/media/midi_piece.h"
#include "design/instrument/voicing.h"

namespace aliquot {

/// The MIDI file player's transport.
class Jukebox {
 public:
  explicit Jukebox(PiecePlayer& player) : player_(player) {}

  void load(MidiPiece piece, std::string title);
  const std::optional<MidiPiece>& piece() const { return piece_; }
  int piece_number() const { return piece_number_; }
  const std::string& title() const { return title_; }

  /// Goes on from position_s(). The file's pedal is recoded so that the pedal correction in `voicing`
  /// restores it.
  void play(const Voicing& voicing);
  void pause();
  void seek(double seconds, const Voicing& voicing);

  bool is_playing() const { return player_.is_playing(); }
  double position_s() const { return is_playing() ? std::max(player_.position_s(), 0.0) : paused_s_; }

 private:
  PiecePlayer& player_;
  std::optional<MidiPiece> piece_;
  std::string title_;
  int piece_number_ = 0;
  double paused_s_ = 0;
};

}  // namespace aliquot
