#include "design/calibration/input/listen.h"

#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "design/base/input_error.h"
#include "design/calibration/input/declip.h"
#include "design/calibration/input/events.h"
#include "design/calibration/input/overlap.h"
#include "design/math/response.h"
#include "design/math/statistics.h"

namespace aliquot {
namespace {

constexpr std::size_t kMostHarmlessClippedSamples = 20;

Audio cut(const Audio& audio, std::size_t first_frame, std::size_t end_frame) {
  end_frame = std::min(end_frame, audio.frames());
  Audio part{audio.rate_hz, {}};
  for (const auto& channel : audio.channels)
    part.channels.emplace_back(channel.data() + std::min(first_frame, end_frame), channel.data() + end_frame);
  return part;
}

void undo_automatic_gain(std::span<HeardNote* const> notes, const std::string& name,
                         std::vector<std::string>& notices) {
  std::vector<double> rises_db;
  for (const HeardNote* note : notes) {
    if (!note->gain.gains_db.empty()) rises_db.push_back(note->gain.rise_db());
  }
  if (!shows_automatic_gain(rises_db)) return;
  for (HeardNote* note : notes) {
    note->source.load = [load = note->source.load, gain = note->gain] {
      return with_steady_gain(load(), gain);
    };
  }
  notices.push_back(fmt::format(
      "{}: automatic gain raised the notes by about {:.0f} dB as they died away. That is undone, but "
      "how loud they were is lost: turn it off and record again if you can",
      name, median(rises_db)));
}

HeardNote note_of(const NoteEvent& event, const ListedFile& file) {
  HeardNote note{
      .source = {}, .hints = file.hints, .pitches = event.pitches, .level_db = event.onset.level_db};
  note.is_mapped = file.is_mapped;
  note.source.name = file.path.filename().string();
  note.source.is_pedalled = file.hints.is_pedalled;
  return note;
}

std::vector<HeardNote> cut_take(const Audio& audio, const std::vector<NoteEvent>& events,
                                const ListedFile& file, std::vector<std::string>& notices) {
  const std::string name = file.path.filename().string();
  const auto settling_frames = static_cast<std::size_t>(0.5 * audio.rate_hz);
  std::vector<HeardNote> notes;
  int overlapped = 0;
  for (const NoteEvent& event : events) {
    const std::size_t end = find_release(audio, event.onset.frame, event.end_frame);
    const std::vector<double> ringing_hz =
        notes.empty() ? std::vector<double>() : find_ringing_hz(audio, event.onset.frame, end);
    overlapped += !ringing_hz.empty();
    // Earlier notes would hide where this one starts, so it then keeps no lead-in.
    const std::size_t first = ringing_hz.empty() ? event.first_frame : event.onset.frame;
    const std::size_t from = first - std::min(first, settling_frames);
    // Decoding a long take again for each note would make the time grow with the square of their number.
    const auto part = std::make_shared<const Audio>(
        cut(without_ringing(cut(audio, from, end + settling_frames), ringing_hz), first - from, end - from));
    HeardNote& note = notes.emplace_back(note_of(event, file));
    note.source.name += fmt::format(" at {:.1f} s", static_cast<double>(event.onset.frame) / audio.rate_hz);
    note.source.load = [part] { return *part; };
    note.source.is_cut_from_take = true;
    // What is left of the earlier notes would be fitted as the pedal's resonance.
    if (!ringing_hz.empty()) note.source.is_pedalled = false;
    note.gain = measure_gain_course(*part, event.onset.frame - first, part->frames());
    note.hints.keys.clear();
    note.hints.fret = -1;
  }
  notices.push_back(fmt::format("{} holds {} notes", name, notes.size()));
  if (overlapped > 0) {
    notices.push_back(fmt::format(
        "{}: notes overlap, as with the pedal down. Earlier ones were filtered out of {}, but not "
        "the partials that they share: let each note stop before the next",
        name, overlapped));
  }
  std::vector<HeardNote*> all;
  for (HeardNote& note : notes) all.push_back(&note);
  undo_automatic_gain(all, name, notices);
  return notes;
}

}  // namespace

std::vector<HeardNote> listen_to_file(const ListedFile& file,
                                      const std::function<Audio(const std::filesystem::path&)>& read,
                                      std::vector<std::string>& notices) {
  if (file.hints.noise) throw InputError("its name says that it is a noise of the action");
  const auto load_whole = [read, file] {
    return cut(file.read ? file.read() : read(file.path), file.first_frame,
               file.end_frame > 0 ? file.end_frame : SIZE_MAX);
  };
  Audio audio = load_whole();
  if (audio.rate_hz < 8000) throw InputError("its sample rate is under 8000 Hz");
  if (audio.seconds() < kShortestNoteS)
    throw InputError(fmt::format("it is only {:.0f} ms long", 1000 * audio.seconds()));
  const std::size_t clipped = count_clipped_samples(audio);
  const bool is_clipped = clipped > kMostHarmlessClippedSamples;
  if (is_clipped) audio = declipped(std::move(audio));
  const std::vector<NoteEvent> events = find_events(audio, file, notices);
  if (events[0].pitches.empty() && file.hints.keys.empty()) throw InputError("it has no clear pitch");
  if (is_clipped) {
    notices.push_back(fmt::format("{} is clipped ({} samples); its crests were rebuilt",
                                  file.path.filename().string(), clipped));
  }
  if (events.size() > 1) return cut_take(audio, events, file, notices);

  const NoteEvent& event = events[0];
  HeardNote note = note_of(event, file);
  note.source.load = [load_whole, is_clipped, first = event.first_frame, end = event.end_frame] {
    return cut(is_clipped ? declipped(load_whole()) : load_whole(), first, end);
  };
  // The last quarter may have been faded out.
  note.gain = measure_gain_course(audio, event.onset.frame, (event.onset.frame + 3 * event.end_frame) / 4);
  note.gain.start_s -= static_cast<double>(event.first_frame) / audio.rate_hz;
  return {note};
}

void steady_single_notes(std::span<HeardNote> notes, std::vector<std::string>& notices) {
  std::vector<HeardNote*> single;
  for (HeardNote& note : notes) {
    if (!note.source.is_cut_from_take) single.push_back(&note);
  }
  undo_automatic_gain(single, single.size() == 1 ? single[0]->source.name : "the files of single notes",
                      notices);
}

}  // namespace aliquot
