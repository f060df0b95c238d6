#include "app/calibration/find_performances.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <set>

#include "app/media/midi_piece.h"
#include "app/media/sound_file.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"

namespace aliquot {
namespace {

namespace fs = std::filesystem;

bool has_extension(const fs::path& file, std::initializer_list<std::string_view> extensions) {
  return std::ranges::count(extensions, to_lower(file.extension().string())) > 0;
}

bool is_midi(const fs::path& file) { return has_extension(file, {".mid", ".midi"}); }

bool is_recording(const fs::path& file) {
  return has_sound_file_extension(file) || has_extension(file, {".m4a", ".aac", ".mp4", ".mov"});
}

bool lists_notes(const fs::path& file) {
  return to_lower(file.filename().string()) == "notes.csv" ||
         has_extension(file, {".sfz", ".sf2", ".dspreset"});
}

// In order, and without hidden ones. A folder that cannot be read is find_notes()' to report.
std::vector<fs::path> entries_of(const fs::path& folder) {
  std::vector<fs::path> entries;
  std::error_code unreadable;
  for (const auto& entry : fs::directory_iterator(folder.empty() ? "." : folder, unreadable)) {
    if (!entry.path().filename().string().starts_with('.'))
      entries.push_back(folder / entry.path().filename());
  }
  std::ranges::sort(entries);
  return entries;
}

std::optional<fs::path> namesake(const fs::path& file, const std::vector<fs::path>& entries,
                                 bool (*is_wanted)(const fs::path&)) {
  const auto found = std::ranges::find_if(
      entries, [&](const fs::path& other) { return is_wanted(other) && other.stem() == file.stem(); });
  return found == entries.end() ? std::nullopt : std::optional(*found);
}

class Sorter {
 public:
  void add(const fs::path& input) {
    std::error_code missing;
    if (fs::is_directory(input, missing)) {
      if (!add_folder(input, 0)) sorted.notes.push_back(input);
    } else if (is_midi(input) && fs::exists(input, missing)) {
      const auto sound = namesake(input, entries_of(input.parent_path()), is_recording);
      if (!sound) throw InputError(input.string() + " has no recording of the same name beside it");
      add(*sound);
    } else if (!is_recording(input) || !fs::exists(input, missing) ||
               !add_pair(input, entries_of(input.parent_path()))) {
      sorted.notes.push_back(input);
    }
  }

  SortedInputs sorted;

 private:
  // Whether the sound was meant as a performance.
  bool add_pair(const fs::path& sound, const std::vector<fs::path>& entries) {
    const auto midi = namesake(sound, entries, is_midi);
    if (!midi) return false;
    PerformanceSource source{.name = sound.filename().string(), .messages = {}, .load = [sound] {
                               return read_sound_file(sound);
                             }};
    std::size_t notes = 0;
    try {
      for (const Cue& cue : MidiPiece(*midi).cues()) {
        source.messages.push_back({.time_s = cue.seconds, .message = cue.message});
        notes += (cue.message.status & 0xF0) == 0x90 && cue.message.data2 > 0;
      }
    } catch (const InputError& error) {
      sorted.notices.push_back(fmt::format("{}: skipped: {}", source.name, error.what()));
      return true;
    }
    if (notes < kFewestPerformedNotes) return false;
    std::error_code unresolved;
    if (seen_.insert(fs::weakly_canonical(*midi, unresolved)).second)
      sorted.performances.push_back(std::move(source));
    return true;
  }

  // Whether there is a performance under the folder. If so, all else in it has been sorted too.
  bool add_folder(const fs::path& folder, int depth) {
    constexpr int kDeepest = 6;
    const std::vector<fs::path> entries = entries_of(folder);
    const bool has_midi = std::ranges::any_of(entries, is_midi);
    std::vector<fs::path> rest, maps;
    bool has_performance = false;
    for (const fs::path& entry : entries) {
      std::error_code unreadable;
      const bool is_folder = fs::is_directory(entry, unreadable);
      if (is_folder ? depth < kDeepest && add_folder(entry, depth + 1)
                    : has_midi && is_recording(entry) && add_pair(entry, entries)) {
        has_performance = true;
      } else if (is_folder || is_recording(entry) || lists_notes(entry)) {
        (lists_notes(entry) ? maps : rest).push_back(entry);
      }
    }
    if (has_performance) std::ranges::copy(maps.empty() ? rest : maps, std::back_inserter(sorted.notes));
    return has_performance;
  }

  std::set<fs::path> seen_;
};

}  // namespace

SortedInputs find_performances(const std::vector<fs::path>& inputs) {
  Sorter sorter;
  for (const fs::path& input : inputs) sorter.add(input);
  return std::move(sorter.sorted);
}

}  // namespace aliquot
