#include "design/calibration/input/find_notes.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>
#include <set>

#include "design/base/input_error.h"
#include "design/base/key_names.h"
#include "design/base/parallel_for.h"
#include "design/base/text_file.h"
#include "design/calibration/input/heard_note.h"
#include "design/calibration/input/onsets.h"
#include "design/calibration/input/sfz.h"
#include "design/math/response.h"

namespace aliquot {
namespace {

namespace fs = std::filesystem;

constexpr double kShortestNoteS = 0.15, kLongestNoteS = 40;

// A series that explains less of the spectrum is a chord, a knock or a voice.
constexpr double kLeastScore = 0.3;

// Beside a take's loudest note, anything softer than this is a stray sound.
constexpr double kTakeRangeDb = 42, kNamedFileRangeDb = 18;

std::string extension_of(const fs::path& path) { return to_lower(path.extension().string()); }

/// In order, leaving out hidden ones such as the "._" files of macOS.
std::vector<fs::path> files_under(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error, broken_link;
  fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied, error), end;
  for (; !error && entry != end; entry.increment(error)) {
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file(broken_link)) {
      files.push_back(entry->path());
    }
    if (files.size() > kMostListedFiles)
      throw InputError(fmt::format("{} holds over {} files", folder.string(), kMostListedFiles));
  }
  if (error) throw InputError(fmt::format("cannot read {}: {}", folder.string(), error.message()));
  std::ranges::sort(files);
  return files;
}

std::vector<ListedFile> list_input(const fs::path& input, const SoundFiles& sound_files,
                                   std::vector<std::string>& notices) {
  std::error_code error;
  if (!fs::exists(input, error)) throw InputError(input.string() + " does not exist");
  if (!fs::is_directory(input, error)) {
    const std::string extension = extension_of(input);
    if (extension == ".sfz")
      return list_from_sfz(input, [](const fs::path& file) { return read_text_file(file, kMostSfzBytes); });
    if (extension == ".csv" || extension == ".tsv")
      return list_from_table(Table::read(input, kFileColumn), input.parent_path());
    return {list_by_name(input)};
  }
  std::vector<ListedFile> sounds;
  std::vector<fs::path> maps;
  for (const fs::path& file : files_under(input)) {
    const bool is_on_top = fs::equivalent(file.parent_path(), input, error);
    if (is_on_top && to_lower(file.filename().string()) == "notes.csv")
      return list_input(file, sound_files, notices);
    if (is_on_top && extension_of(file) == ".sfz") maps.push_back(file);
    if (sound_files.has_extension(file) ||
        std::ranges::count(std::array{".m4a", ".aac", ".amr", ".wma"}, extension_of(file)) > 0) {
      sounds.push_back(list_by_name(file));
    }
  }
  if (maps.size() != 1) return sounds;
  notices.push_back("going by the map " + maps[0].filename().string());
  return list_input(maps[0], sound_files, notices);
}

Audio cut(const Audio& audio, std::size_t first_frame, std::size_t end_frame) {
  end_frame = std::min(end_frame, audio.frames());
  Audio part{audio.rate_hz, {}};
  for (const auto& channel : audio.channels)
    part.channels.emplace_back(channel.data() + std::min(first_frame, end_frame), channel.data() + end_frame);
  return part;
}

struct Event {
  Onset onset;
  std::size_t first_frame, end_frame;
  std::vector<PitchCandidate> pitches;
};

/// A string that was struck or plucked does, and hum does not.
bool dies_away(const Audio& audio, std::size_t first_frame, std::size_t end_frame) {
  double early = 0, late = 0;
  for (const auto& channel : audio.channels) {
    for (std::size_t n = 0; n < (end_frame - first_frame) / 3; ++n) {
      early += channel[first_frame + n] * channel[first_frame + n];
      late += channel[end_frame - 1 - n] * channel[end_frame - 1 - n];
    }
  }
  return power_db(early) > power_db(late) + 1;
}

/// A squeak or a rattle is far softer than the notes on both sides of it, and seldom as clear.
std::vector<Event> without_strays(const std::vector<Event>& events) {
  constexpr double kStrayDb = 28, kUnclearStrayDb = 15, kClearScore = 0.45;
  std::vector<Event> kept;
  for (std::size_t i = 0; i < events.size(); ++i) {
    double around_db = kept.empty() ? HUGE_VAL : kept.back().onset.level_db;
    if (i + 1 < events.size() && (kept.empty() || events[i + 1].pitches[0].score > kClearScore)) {
      around_db = std::min(around_db, events[i + 1].onset.level_db);
    }
    const double range_db = events[i].pitches[0].score > kClearScore ? kStrayDb : kUnclearStrayDb;
    if (std::isinf(around_db) || events[i].onset.level_db > around_db - range_db) kept.push_back(events[i]);
  }
  return kept;
}

/// The notes in a sound, each with the stretch that no other sound disturbs.
std::vector<Event> find_events(const Audio& audio, const ListedFile& file) {
  const auto to_frames = [&audio](double seconds) {
    return static_cast<std::size_t>(seconds * audio.rate_hz);
  };
  std::vector<Onset> onsets = find_onsets(audio);
  if (onsets.empty()) throw InputError("it is silent");
  const Onset loudest = std::ranges::max(onsets, {}, &Onset::level_db);
  if (file.is_mapped)
    return {{loudest, 0, audio.frames(), find_pitches(audio, loudest.frame, audio.frames())}};

  const double range_db = file.hints.keys.empty() ? kTakeRangeDb : kNamedFileRangeDb;
  std::erase_if(onsets, [&](const Onset& onset) { return onset.level_db < loudest.level_db - kTakeRangeDb; });
  std::vector<Event> events;
  for (std::size_t i = 0; i < onsets.size(); ++i) {
    const std::size_t frame = onsets[i].frame,
                      next = i + 1 < onsets.size() ? onsets[i + 1].frame : audio.frames();
    if (next - frame < to_frames(kShortestNoteS) || onsets[i].level_db < loudest.level_db - range_db)
      continue;
    std::vector<PitchCandidate> pitches = find_pitches(audio, frame, next);
    if (pitches.empty() || pitches[0].score < kLeastScore || !dies_away(audio, frame, next)) continue;
    // The first note keeps some lead-in, which shows the noise; before the others, the last note rings.
    const std::size_t lead_in = std::min(
        frame,
        to_frames(i == 0 || (events.empty() && frame - onsets[i - 1].frame > to_frames(1)) ? 0.4 : 0.02));
    events.push_back(
        {onsets[i], frame - lead_in, std::min(next, frame + to_frames(kLongestNoteS)), std::move(pitches)});
  }
  if (events.empty()) throw InputError("no single note with a clear pitch is in it");
  return without_strays(events);
}

std::vector<HeardNote> listen(const ListedFile& file, const SoundFiles& sound_files,
                              std::vector<std::string>& notices) {
  if (file.hints.noise) throw InputError("its name says that it is a noise of the action");
  const auto load_part = [read = sound_files.read, path = file.path](std::size_t first_frame,
                                                                     std::size_t end_frame) {
    return cut(read(path), first_frame, end_frame);
  };
  const Audio audio = load_part(file.first_frame, file.end_frame > 0 ? file.end_frame : SIZE_MAX);
  if (audio.rate_hz < 8000) throw InputError("its sample rate is under 8000 Hz");
  if (audio.seconds() < kShortestNoteS)
    throw InputError(fmt::format("it is only {:.0f} ms long", 1000 * audio.seconds()));
  const std::string name = file.path.filename().string();
  const std::vector<Event> events = find_events(audio, file);
  if (events[0].pitches.empty() && file.hints.keys.empty()) throw InputError("it has no clear pitch");
  if (const std::size_t clipped = count_clipped_samples(audio); clipped > 20)
    notices.push_back(fmt::format("{} is clipped ({} samples)", name, clipped));

  std::vector<HeardNote> notes;
  for (const Event& event : events) {
    HeardNote& note = notes.emplace_back();
    note.hints = file.hints;
    note.source.is_pedalled = file.hints.is_pedalled;
    note.pitches = event.pitches;
    note.level_db = event.onset.level_db;
    if (events.size() == 1) {
      note.source.name = name;
      note.source.load = [load_part, first = file.first_frame + event.first_frame,
                          end = file.first_frame + event.end_frame] { return load_part(first, end); };
      continue;
    }
    // Decoding a long take again for each note would make the time grow with the square of their number.
    const auto part = std::make_shared<const Audio>(
        cut(audio, event.first_frame, find_release(audio, event.onset.frame, event.end_frame)));
    note.source.name =
        fmt::format("{} at {:.1f} s", name, static_cast<double>(event.onset.frame) / audio.rate_hz);
    note.source.load = [part] { return *part; };
    note.hints.keys.clear();
    note.hints.fret = -1;
  }
  if (events.size() > 1) notices.push_back(fmt::format("{} holds {} notes", name, events.size()));
  return notes;
}

}  // namespace

FoundNotes find_notes(const std::vector<fs::path>& inputs, const SoundFiles& sound_files,
                      const std::function<bool(double)>& progress) {
  FoundNotes found;
  std::vector<ListedFile> files;
  std::set<std::pair<fs::path, std::size_t>> seen;
  for (const fs::path& input : inputs) {
    for (ListedFile& file : list_input(input, sound_files, found.notices)) {
      if (seen.emplace(file.path.lexically_normal(), file.first_frame).second)
        files.push_back(std::move(file));
    }
  }

  std::vector<std::vector<HeardNote>> heard(files.size());
  std::vector<std::vector<std::string>> notices(files.size());
  std::mutex progress_mutex;
  double done = 0;
  parallel_for(files.size(), [&](std::size_t i) {
    try {
      heard[i] = listen(files[i], sound_files, notices[i]);
    } catch (const InputError& error) {
      notices[i].push_back(fmt::format("skipped {}: {}", files[i].path.filename().string(), error.what()));
    }
    const std::lock_guard lock(progress_mutex);
    if (progress && !progress(++done / static_cast<double>(files.size()))) throw CalibrationCancelled();
  });

  std::vector<HeardNote> notes;
  for (std::size_t i = 0; i < files.size(); ++i) {
    std::ranges::move(heard[i], std::back_inserter(notes));
    std::ranges::move(notices[i], std::back_inserter(found.notices));
  }
  if (notes.empty()) {
    std::string message = files.empty() ? "found no sound files" : "found no usable note";
    for (const std::string& notice :
         std::span(found.notices).first(std::min<std::size_t>(found.notices.size(), 10)))
      message += "\n  " + notice;
    throw InputError(message);
  }
  settle_keys(notes, found.notices);
  settle_velocities(notes, found.notices);
  for (HeardNote& note : notes) found.sources.push_back(std::move(note.source));
  std::ranges::stable_sort(found.sources, {},
                           [](const NoteSource& source) { return std::pair(source.key, source.velocity); });
  return found;
}

NoiseSources find_noises(const fs::path& folder, const SoundFiles& sound_files) {
  NoiseSources noises;
  const std::array kinds{&noises.key_release, &noises.damper_fall, &noises.pedal_down, &noises.pedal_up};
  for (const fs::path& file : files_under(folder)) {
    const auto kind = read_name(file.stem().string()).noise;
    if (kind && sound_files.has_extension(file))
      kinds[static_cast<int>(*kind)]->emplace_back([read = sound_files.read, file] { return read(file); });
  }
  if (std::ranges::all_of(kinds, [](const auto* kind) { return kind->empty(); })) {
    throw InputError(folder.string() + " has no sound files named release, damper, pedal_down or pedal_up");
  }
  return noises;
}

Curve read_balance(const fs::path& file) {
  const Table table = Table::read(file, {"key"});
  const std::size_t key_column = table.require({"key"});
  Curve balance;
  for (std::size_t row = 0; row < table.size(); ++row) {
    if (table.is_remark(row)) continue;
    const auto key = parse_key(table.text(row, key_column));
    if (!key) table.fail(row, key_column, "is not a key");
    double sum = 0, count = 0;
    for (std::size_t column = 0; column < table.columns(); ++column) {
      if (column == key_column || table.text(row, column).empty()) continue;
      if (std::abs(table.number(row, column)) > 200) table.fail(row, column, "is not a level in dB");
      sum += table.number(row, column);
      ++count;
    }
    if (count > 0) balance[*key] = sum / count;
  }
  if (balance.empty()) throw InputError(file.string() + " has no levels beside its keys");
  return balance;
}

}  // namespace aliquot
