#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "app/media/drum_channels.h"
#include "app/media/midi_reader.h"
#include "app/media/midi_writer.h"

namespace aliquot {

inline constexpr std::size_t kMaxMidiFileBytes = std::size_t{64} << 20;
inline constexpr double kMaxMidiFileSeconds = 24 * 3600;

/// A MIDI file as the engine should play it. Drum parts are left out, unless they are all that it has.
class MidiPiece {
 public:
  /// Gives the piece's messages in order of time.
  class Cursor {
   public:
    std::optional<Cue> next();

   private:
    friend class MidiPiece;
    Cursor(MidiReader reader, bool plays_drums) : reader_(std::move(reader)), plays_drums_(plays_drums) {}

    MidiReader reader_;
    bool plays_drums_;
    DrumChannels drums_;
    std::size_t drum_notes_ = 0;
    bool has_scale_tuning_ = false;
  };

  /// Both throw InputError.
  explicit MidiPiece(const std::filesystem::path& path);
  MidiPiece(std::string bytes, const std::string& name);

  Cursor cursor() const { return {reader_, plays_drums_}; }
  std::vector<Cue> cues() const;

  /// Up to the end of the last track, which may be later than the last message.
  double seconds() const { return seconds_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  MidiReader reader_;
  bool plays_drums_ = false;
  double seconds_ = 0;
  std::vector<std::string> warnings_;
};

}  // namespace aliquot
