#pragma once

#include <cstdint>

#include "design/calibration/music/key_changes.h"
#include "design/calibration/music/replay.h"

namespace aliquot {

/// Which note each part of each frame belongs to, going by how the model's keys sound alone. That says how a
/// frame would move with a change to any key, without playing the music again.
class NoteShares {
 public:
  /// `played` is the preset's own, and like `excerpts` must outlive this.
  NoteShares(const Preset& preset, std::span<const Excerpt> excerpts, const PlayedFrames& played);

  /// Finds the changes that bring the frames nearest to the recordings, in absolute dB.
  void fit(KeyChanges& changes) const;

 private:
  // What the notes of one key sound like.
  struct KeySound {
    std::vector<Frame> strings, knock;  // By age in frames, from a little before the blow.
    std::vector<Frame> damping;         // By frames under a fully lowered damper.
  };
  struct Note {
    int key = 0;  // From A0.
    Axis::Place velocity;
    Frame string_gains, knock_gains;  // Of its velocity, against that of the KeySound.
  };
  struct Sounding {
    std::uint32_t note;
    std::uint16_t age, damped;
    float share_left;  // After later blows on its key.
  };
  struct Tables {
    Field::Values strings, knock, velocity;
  };

  void play_keys(const Preset& preset);
  void follow_notes(const Preset& preset, std::size_t excerpt);
  void add_slopes(std::size_t excerpt, std::size_t frame, const Tables& gains, float weight,
                  Tables& slopes) const;

  std::span<const Excerpt> excerpts_;
  const PlayedFrames& played_;
  std::array<KeySound, kPianoKeys> keys_;
  std::vector<std::vector<Note>> notes_;                      // By excerpt.
  std::vector<std::vector<std::vector<Sounding>>> sounding_;  // By excerpt and frame.
};

}  // namespace aliquot
