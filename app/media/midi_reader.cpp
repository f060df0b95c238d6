#include "app/media/midi_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <tuple>

#include "design/base/input_error.h"

namespace aliquot {
namespace {

constexpr std::uint32_t kDefaultMicrosecondsPerBeat = 500000;
constexpr std::size_t kChunkHeaderBytes = 8;
constexpr std::size_t kFileHeaderBytes = kChunkHeaderBytes + 6;
constexpr std::size_t kMaxTracks = 65535;
constexpr std::size_t kMacBinaryHeaderBytes = 128;
constexpr std::string_view kEndOfTrackBytes{"\xFF\x2F\x00", 3};

/// The data chunk of an RMID file; empty if it has none.
std::string_view unwrap_riff(std::string_view bytes) {
  bytes.remove_prefix(12);
  while (bytes.size() >= kChunkHeaderBytes) {
    const std::string length_bytes{bytes[7], bytes[6], bytes[5], bytes[4]};
    const std::size_t length = read_big_endian(length_bytes);
    if (bytes.starts_with("data")) return bytes.substr(kChunkHeaderBytes, length);
    bytes.remove_prefix(std::min(bytes.size(), kChunkHeaderBytes + length + length % 2));
  }
  return {};
}

std::string_view unwrap(std::string_view bytes) {
  if (bytes.starts_with("MThd")) return bytes;
  if (bytes.size() >= 12 && bytes.starts_with("RIFF") && bytes.substr(8, 4) == "RMID")
    return unwrap_riff(bytes);
  return bytes.substr(std::min(bytes.size(), kMacBinaryHeaderBytes));
}

/// The length of the track that starts `rest`. Hand-edited files often declare a wrong one, which shows when
/// it does not end on an end-of-track event though such an event stands before the next track.
std::size_t track_length(std::string_view rest, std::size_t declared) {
  const bool fits = declared <= rest.size();
  if (fits &&
      (rest.substr(0, declared).ends_with(kEndOfTrackBytes) || rest.substr(declared).starts_with("MTrk"))) {
    return declared;
  }
  const std::string_view track = rest.substr(0, rest.find("MTrk"));
  return track.ends_with(kEndOfTrackBytes) ? track.size() : declared;
}

}  // namespace

MidiReader::MidiReader(std::string bytes, std::string name)
    : bytes_(std::make_shared<const std::string>(std::move(bytes))), name_(std::move(name)) {
  if (bytes_->empty()) throw InputError(name_ + ": the file is empty");
  const std::string_view file = unwrap(*bytes_);
  if (!file.starts_with("MThd")) throw InputError(name_ + ": not a MIDI file (it has no MThd header)");
  if (file.size() < kFileHeaderBytes) throw InputError(name_ + ": the file is cut off inside its header");

  const std::uint32_t format = read_big_endian(file.substr(8, 2));
  if (format > 2) throw InputError(fmt::format("{}: MIDI file format {} is not 0, 1 or 2", name_, format));
  is_sequential_ = format == 2;
  read_division(read_big_endian(file.substr(12, 2)));

  const std::size_t header_bytes = kChunkHeaderBytes + read_big_endian(file.substr(4, 4));
  find_tracks(file.substr(std::clamp(header_bytes, kFileHeaderBytes, file.size())),
              read_big_endian(file.substr(10, 2)));
}

void MidiReader::read_division(std::uint32_t division) {
  const bool is_smpte = division >= 0x8000;
  const int ticks = static_cast<int>(is_smpte ? division & 0xFF : division);
  if (ticks == 0) throw InputError(name_ + ": its header gives a time division of 0 ticks");
  if (is_smpte) {
    const int frame_rate = 256 - static_cast<int>(division >> 8);
    seconds_per_tick_ = 1 / ((frame_rate == 29 ? 30000.0 / 1001 : frame_rate) * ticks);
  } else {
    ticks_per_beat_ = ticks;
  }
}

void MidiReader::find_tracks(std::string_view chunks, std::size_t declared_count) {
  while (chunks.size() >= kChunkHeaderBytes && tracks_.size() < kMaxTracks) {
    std::size_t length = read_big_endian(chunks.substr(4, 4));
    const std::string_view rest = chunks.substr(kChunkHeaderBytes);
    if (chunks.starts_with("MTrk")) {
      length = track_length(rest, length);
      tracks_.emplace_back(rest.substr(0, length));
      if (length > rest.size()) warn(fmt::format("the file is cut off in track {}", tracks_.size()));
    } else if (length > rest.size() && tracks_.size() < declared_count) {
      // Padding between tracks, not a chunk.
      chunks.remove_prefix(std::min(chunks.size(), chunks.find("MTrk")));
      continue;
    }
    chunks = rest.substr(std::min(length, rest.size()));
  }
  if (tracks_.empty()) throw InputError(name_ + ": the file is cut off before its first track");
  if (tracks_.size() < declared_count) {
    warn(fmt::format("the file is cut off after {} of its {} tracks", tracks_.size(), declared_count));
  }
}

void MidiReader::warn(const std::string& problem) {
  // Later faults mostly follow from the first.
  if (warnings_.empty()) warnings_.push_back(fmt::format("{}: {}; playing what it holds", name_, problem));
}

// At one tick, note-ons go last, so that one track's release does not end the note that another begins.
bool MidiReader::plays_later(std::size_t first, std::size_t second) const {
  const auto rank = [this](std::size_t track) {
    const MidiTrack::Event& event = tracks_[track].event();
    return std::tuple(event.tick, event.kind == MidiTrack::Kind::kChannel && starts_note(event.message),
                      track);
  };
  return rank(first) > rank(second);
}

void MidiReader::queue_next_event(std::size_t track) {
  if (tracks_[track].advance()) {
    waiting_.push_back(track);
    std::push_heap(waiting_.begin(), waiting_.end(), std::bind_front(&MidiReader::plays_later, this));
  } else if (const MidiTrack::Fault fault = tracks_[track].fault(); fault != MidiTrack::Fault::kNone) {
    warn(fmt::format("track {} is {} after {:.1f} s", track + 1,
                     fault == MidiTrack::Fault::kCutOff ? "cut off" : "damaged", seconds_));
  }
}

void MidiReader::set_tempo(std::uint32_t microseconds_per_beat) {
  tempo_tick_ = current_.tick;
  tempo_seconds_ = seconds_;
  if (ticks_per_beat_ > 0) seconds_per_tick_ = microseconds_per_beat * 1e-6 / ticks_per_beat_;
}

int MidiReader::port_named(std::string_view device_name) {
  constexpr std::size_t kMostPorts = 128;
  const auto port = std::ranges::find(device_names_, device_name) - device_names_.begin();
  if (port == std::ssize(device_names_) && device_names_.size() < kMostPorts)
    device_names_.push_back(device_name);
  return static_cast<int>(port);
}

bool MidiReader::start_tracks() {
  while (waiting_.empty() && started_tracks_ < tracks_.size()) {
    current_.tick = 0;
    set_tempo(kDefaultMicrosecondsPerBeat);
    const std::size_t end = is_sequential_ ? started_tracks_ + 1 : tracks_.size();
    while (started_tracks_ < end) queue_next_event(started_tracks_++);
  }
  return !waiting_.empty();
}

const MidiTrack::Event* MidiReader::next() {
  while (start_tracks()) {
    std::pop_heap(waiting_.begin(), waiting_.end(), std::bind_front(&MidiReader::plays_later, this));
    const std::size_t track = waiting_.back();
    waiting_.pop_back();
    current_ = tracks_[track].event();
    seconds_ = tempo_seconds_ + static_cast<double>(current_.tick - tempo_tick_) * seconds_per_tick_;
    if (current_.kind == MidiTrack::Kind::kDeviceName)
      tracks_[track].set_port(port_named(current_.device_name));
    queue_next_event(track);
    if (current_.kind == MidiTrack::Kind::kTempo) {
      set_tempo(current_.microseconds_per_beat);
    } else if (current_.kind == MidiTrack::Kind::kChannel ||
               current_.kind == MidiTrack::Kind::kSystemExclusive) {
      return &current_;
    }
  }
  return nullptr;
}

}  // namespace aliquot
