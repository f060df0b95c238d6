#include "app/media/midi_piece.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "engine/midi/general_midi.h"
#include "engine/midi/message_bytes.h"

namespace aliquot {
namespace {

bool presses_pedal(MidiMessage message) {
  return (message.status & 0xF0) == 0xB0 && message.data2 > 0 &&
         (message.data1 == midi::kSustain || message.data1 == midi::kSostenuto ||
          message.data1 == midi::kSoft);
}

/// A track's name, in whatever encoding, as one short line.
std::string printable_name(std::string_view bytes) {
  constexpr std::size_t kMostBytes = 80;
  std::string name(bytes.substr(0, kMostBytes));
  std::ranges::replace_if(
      name, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
  try {
    return std::string(trim(decode_text(name)));
  } catch (const InputError&) {
    return "";
  }
}

/// A program that is written after a channel's first notes, but at the same time, is meant for them too.
std::map<int, PortState> opening_programs(MidiReader reader) {
  constexpr double kSettled = -1;
  std::map<int, PortState> ports;
  std::map<std::pair<int, int>, double> first_notes_s;
  while (const MidiTrack::Event* event = reader.next()) {
    if (event->kind != MidiTrack::Kind::kChannel) continue;
    const std::pair channel(event->port, event->message.status & 0x0F);
    if (starts_note(event->message)) first_notes_s.try_emplace(channel, reader.seconds());
    if ((event->message.status & 0xF0) != 0xC0) continue;
    double& first_note_s = first_notes_s.try_emplace(channel, kSettled).first->second;
    if (std::exchange(first_note_s, kSettled) == reader.seconds()) ports[event->port].follow(event->message);
  }
  return ports;
}

}  // namespace

/// The first port with a chosen part keeps its channels. Parts of the others move to channels that are free.
struct MidiPiece::Routing {
  /// A file without notes keeps its pedals, whose own sound is then all that it holds.
  Routing(const std::vector<MidiPart>& parts, bool file_has_notes) : has_notes(file_has_notes) {
    if (!parts.empty()) first_port = parts.front().port;
    ChannelSet taken;
    for (const MidiPart& part : parts) {
      chosen.insert(part);
      chosen_channels.emplace(part.port, part.channel);
      if (part.port == first_port) {
        instruments.insert(instrument_of_program(part.program));
        taken |= part.channels;
        taken.set(part.channel);
      }
      for (int channel = 0; channel < kMidiChannels && part.port != first_port; ++channel) {
        if (!part.channels[channel] || moved.contains({part.port, channel})) continue;
        int free = kMidiChannels - 1;
        while (free >= 0 && taken[free]) --free;
        shares_channels |= free < 0;
        moved[{part.port, channel}] = free < 0 ? channel : free;
        if (free >= 0) given_away.set(free);
        taken |= given_away;
      }
    }
  }

  /// `source` is the part that the message's channel is set to.
  std::optional<MidiMessage> route(MidiMessage message, const PartKey& source) const {
    const bool is_chosen = chosen.contains(source);
    // A release still passes, for a note that began before its channel turned to another part.
    const bool is_release = message.status < 0xA0 && !starts_note(message);
    if (!is_chosen && !is_release && (starts_note(message) || source.program == PartKey::kDrumKit))
      return std::nullopt;
    if (presses_pedal(message) && has_notes && !chosen_channels.contains({source.port, source.channel}) &&
        !instruments.contains(instrument_of_program(source.program)))
      return std::nullopt;

    const int channel = message.status & 0x0F;
    if (source.port == first_port) return given_away[channel] ? std::nullopt : std::optional(message);
    const auto found = moved.find({source.port, channel});
    if (found == moved.end()) return std::nullopt;
    message.status = static_cast<std::uint8_t>((message.status & 0xF0) | found->second);
    return message;
  }

  bool has_notes;
  std::set<PartKey> chosen;
  std::set<std::pair<int, int>> chosen_channels;  ///< By port and channel, as `moved` is.
  std::set<int> instruments;                      ///< Of the first port.
  std::map<std::pair<int, int>, int> moved;
  ChannelSet given_away;
  int first_port = 0;
  bool shares_channels = false;
};

std::optional<Cue> MidiPiece::Cursor::next() {
  while (queued_.empty()) {
    const MidiTrack::Event* event = reader_.next();
    if (event == nullptr) return std::nullopt;
    PortState& port = ports_[event->port];
    if (event->kind == MidiTrack::Kind::kSystemExclusive) {
      port.follow(event->system_exclusive);
      queue_exclusive(*event);
      continue;
    }
    port.follow(event->message);
    if (const auto message =
            routing_->route(event->message, port.part_on(event->port, event->message.status & 0x0F)))
      return Cue{reader_.seconds(), *message};
  }
  const MidiMessage message = queued_.front();
  queued_.pop_front();
  return Cue{reader_.seconds(), message};
}

// Master volume and tuning usually stand in a first track that names no port, and are meant for all.
void MidiPiece::Cursor::queue_exclusive(const MidiTrack::Event& event) {
  std::vector<std::uint8_t> bytes{0xF0};
  bytes.insert(bytes.end(), event.system_exclusive.begin(), event.system_exclusive.end());
  for_each_message(bytes, [&](MidiMessage message) {
    if (event.port == routing_->first_port || (event.port == 0 && message.status != kGeneralMidiReset))
      queued_.push_back(message);
  });
}

MidiPiece::MidiPiece(const std::filesystem::path& path)
    : MidiPiece(read_binary_file(path, kMaxMidiFileBytes), path.string()) {}

MidiPiece::MidiPiece(std::string bytes, const std::string& name)
    : reader_(std::move(bytes), name), name_(name) {
  survey();
  if (seconds_ > kMaxMidiFileSeconds) {
    throw InputError(fmt::format("{}: it lasts {:.0f} hours, and the limit is {:.0f}", name, seconds_ / 3600,
                                 kMaxMidiFileSeconds / 3600));
  }
  choose_usual_parts();
}

void MidiPiece::survey() {
  MidiReader reader = reader_;
  std::map<int, PortState> ports = opening_ports_ = opening_programs(reader_);
  std::map<PartKey, MidiPart> found;
  while (const MidiTrack::Event* event = reader.next()) {
    PortState& port = ports[event->port];
    event->kind == MidiTrack::Kind::kChannel ? port.follow(event->message)
                                             : port.follow(event->system_exclusive);
    if (event->kind != MidiTrack::Kind::kChannel || !starts_note(event->message)) continue;
    const int channel = event->message.status & 0x0F;
    const PartKey key = port.part_on(event->port, channel);
    MidiPart& part = found.try_emplace(key, MidiPart{key}).first->second;
    if (part.notes++ == 0) part.track_name = printable_name(event->track_name);
    part.has_program |= port.has_program(channel);
    part.channels.set(channel);
  }
  std::vector<MidiPart> parts;
  for (auto& [key, part] : found) {
    part.number = static_cast<int>(parts.size()) + 1;
    parts.push_back(std::move(part));
  }
  parts_ = std::make_shared<const std::vector<MidiPart>>(std::move(parts));
  seconds_ = reader.seconds();
  warnings_ = damage_ = reader.warnings();
}

void MidiPiece::choose_usual_parts() {
  const bool has_pitched_parts = std::ranges::any_of(parts(), &MidiPart::is_pitched);
  std::vector<MidiPart> chosen, effects;
  std::size_t drum_notes = 0;
  for (const MidiPart& part : parts()) {
    if (part.is_pitched() || !has_pitched_parts)
      chosen.push_back(part);
    else if (part.program == PartKey::kDrumKit)
      drum_notes += part.notes;
    else if (part.program == kFretNoiseProgram)
      spare_fret_noises_.push_back(part.number);
    else
      effects.push_back(part);
  }
  routing_ = std::make_shared<const Routing>(chosen, !parts().empty());
  if (parts().empty()) warnings_.push_back(name_ + ": it holds no notes");
  if (drum_notes > 0)
    warnings_.push_back(fmt::format("{}: its {} drum notes are left out", name_, drum_notes));
  if (!effects.empty()) {
    warnings_.push_back(fmt::format("{}: its sound effects and percussion are left out ({})", name_,
                                    name_instruments(effects)));
  }
}

bool MidiPiece::plays(const MidiPart& part) const { return routing_->chosen.contains(part); }

bool MidiPiece::shares_channels() const { return routing_->shares_channels; }

std::vector<MidiPart> MidiPiece::chosen_parts() const {
  std::vector<MidiPart> chosen;
  std::ranges::copy_if(parts(), std::back_inserter(chosen),
                       [this](const MidiPart& part) { return plays(part); });
  return chosen;
}

MidiPiece MidiPiece::with_parts(const std::vector<int>& numbers) const {
  const std::set<int> wanted(numbers.begin(), numbers.end());
  std::vector<MidiPart> chosen;
  std::ranges::copy_if(parts(), std::back_inserter(chosen),
                       [&](const MidiPart& part) { return wanted.contains(part.number); });
  MidiPiece piece = *this;
  piece.routing_ = std::make_shared<const Routing>(chosen, !parts().empty());
  piece.warnings_ = damage_;
  piece.spare_fret_noises_.clear();
  return piece;
}

MidiPiece MidiPiece::with_fret_noises() const {
  std::vector<int> numbers = spare_fret_noises_;
  for (const MidiPart& part : chosen_parts()) numbers.push_back(part.number);
  return spare_fret_noises_.empty() ? *this : with_parts(numbers);
}

std::vector<Cue> MidiPiece::cues() const {
  std::vector<Cue> cues;
  for (Cursor all = cursor(); const std::optional<Cue> cue = all.next();) cues.push_back(*cue);
  return cues;
}

}  // namespace aliquot
