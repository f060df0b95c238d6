#pragma once

#include <memory>
#include <string>
#include <vector>

#include "app/media/midi_track.h"

namespace aliquot {

/// Reads a Standard MIDI File of format 0, 1 or 2, bare or in a RIFF wrapper, in order of time. It merges the
/// tracks as it goes, so it holds only the file's bytes. A copy goes on independently from the same place.
class MidiReader {
 public:
  /// Throws InputError, starting with `name`, if `bytes` is no MIDI file.
  MidiReader(std::string bytes, std::string name);

  /// The next channel or system exclusive message, valid until the next call; null at the end.
  const MidiTrack::Event* next();

  /// The time of the last event read. At the end, the file's length.
  double seconds() const { return seconds_; }

  /// What was wrong with the part read so far.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  void read_division(std::uint32_t division);
  void find_tracks(std::string_view chunks, std::size_t declared_count);
  bool start_tracks();
  void queue_next_event(std::size_t track);
  bool plays_later(std::size_t first, std::size_t second) const;
  void set_tempo(std::uint32_t microseconds_per_beat);
  int port_named(std::string_view device_name);
  void warn(const std::string& problem);

  std::shared_ptr<const std::string> bytes_;
  std::string name_;
  std::vector<std::string> warnings_;

  std::vector<MidiTrack> tracks_;
  std::vector<std::size_t> waiting_;  ///< A heap of the tracks that have an event ready.
  std::size_t started_tracks_ = 0;
  std::vector<std::string_view> device_names_;  ///< Of the ports that go by name.
  bool is_sequential_ = false;
  MidiTrack::Event current_;

  int ticks_per_beat_ = 0;  ///< 0 in SMPTE time, which ignores the tempo.
  double seconds_per_tick_ = 0;
  std::uint64_t tempo_tick_ = 0;
  double tempo_seconds_ = 0;
  double seconds_ = 0;
};

}  // namespace aliquot
