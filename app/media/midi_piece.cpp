#include "app/media/midi_piece.h"

#include <fmt/core.h>

#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "engine/midi/system_exclusive.h"

namespace aliquot {

std::optional<Cue> MidiPiece::Cursor::next() {
  while (const MidiTrack::Event* event = reader_.next()) {
    if (event->kind == MidiTrack::Kind::kSystemExclusive) {
      const std::string& bytes = event->system_exclusive;
      drums_.follow(bytes);
      has_scale_tuning_ |= is_scale_tuning(bytes);
      const auto message = from_system_exclusive(std::vector<std::uint8_t>(bytes.begin(), bytes.end()));
      if (message) return Cue{reader_.seconds(), *message};
      continue;
    }
    const MidiMessage message = event->message;
    drums_.follow(message);
    // A release still passes, for a note that began before its channel turned to drums.
    const bool is_release = message.status < 0xA0 && !starts_note(message);
    if (plays_drums_ || is_release || !drums_.contains(message.status & 0x0F))
      return Cue{reader_.seconds(), message};
    drum_notes_ += starts_note(message) ? 1 : 0;
  }
  return std::nullopt;
}

MidiPiece::MidiPiece(const std::filesystem::path& path)
    : MidiPiece(read_binary_file(path, kMaxMidiFileBytes), path.string()) {}

MidiPiece::MidiPiece(std::string bytes, const std::string& name) : reader_(std::move(bytes), name) {
  Cursor survey = cursor();
  bool has_pitched_notes = false;
  while (const std::optional<Cue> cue = survey.next()) has_pitched_notes |= starts_note(cue->message);
  plays_drums_ = !has_pitched_notes;
  seconds_ = survey.reader_.seconds();
  if (seconds_ > kMaxMidiFileSeconds) {
    throw InputError(fmt::format("{}: it lasts {:.0f} hours, and the limit is {:.0f}", name, seconds_ / 3600,
                                 kMaxMidiFileSeconds / 3600));
  }

  warnings_ = survey.reader_.warnings();
  if (has_pitched_notes && survey.drum_notes_ > 0) {
    warnings_.push_back(fmt::format("{}: its {} drum notes are left out", name, survey.drum_notes_));
  }
  if (!has_pitched_notes && survey.drum_notes_ == 0) warnings_.push_back(name + ": it holds no notes");
  if (survey.has_scale_tuning_) {
    warnings_.push_back(name + ": its scale tuning messages are ignored; choose a temperament with --tuning");
  }
}

std::vector<Cue> MidiPiece::cues() const {
  std::vector<Cue> cues;
  for (Cursor all = cursor(); const std::optional<Cue> cue = all.next();) cues.push_back(*cue);
  return cues;
}

}  // namespace aliquot
