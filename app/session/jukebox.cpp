#include "app/session/jukebox.h"

#include <utility>

#include "app/session/keyboard_profile.h"

namespace aliquot {
namespace {

/// Time for a guitar to be set up for the piece.
constexpr double kLeadInS = 0.5;

/// The last notes ring this long before the player resets the piece's controllers.
constexpr double kRingingOutS = 1.5;

}  // namespace

void Jukebox::load(MidiPiece piece, std::string title) {
  player_.stop();
  piece_ = std::move(piece);
  title_ = std::move(title);
  ++piece_number_;
  paused_s_ = 0;
}

void Jukebox::play(const Voicing& voicing) {
  if (!piece_) return;
  std::vector<Cue> cues = piece_->cues();
  for (Cue& cue : cues) cue.message = as_from_keyboard(cue.message, voicing);
  const double from_s = std::exchange(paused_s_, 0);
  player_.play(cues, from_s > 0 ? from_s : -kLeadInS, piece_->seconds() + kRingingOutS);
}

void Jukebox::pause() {
  paused_s_ = position_s();
  player_.stop();
}

void Jukebox::seek(double seconds, const Voicing& voicing) {
  paused_s_ = seconds;
  if (is_playing()) play(voicing);
}

}  // namespace aliquot
