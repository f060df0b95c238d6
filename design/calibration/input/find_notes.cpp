#include "design/calibration/input/find_notes.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <set>

#include "design/base/input_error.h"
#include "design/base/key_names.h"
#include "design/base/mapped_path.h"
#include "design/base/parallel_for.h"
#include "design/base/text_file.h"
#include "design/calibration/input/decent_sampler.h"
#include "design/calibration/input/listen.h"
#include "design/calibration/input/sfz.h"
#include "design/calibration/input/soundfont.h"
#include "design/calibration/input/variants.h"

namespace aliquot {
namespace {

namespace fs = std::filesystem;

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

/// A part of a larger map may use a variable that another part defines. Its samples are then looked for by
/// the rest of their paths, under the map's folder and then under the one above.
void find_undefined_paths(std::vector<ListedFile>& files, const fs::path& map) {
  const auto is_lost = [](const ListedFile& file) {
    return file.path.string().find('$') != std::string::npos && !is_there(file.path);
  };
  const fs::path folder = fs::absolute(map).parent_path();
  for (const fs::path& root : {folder, folder.parent_path()}) {
    if (std::ranges::none_of(files, is_lost)) return;
    std::vector<fs::path> near;
    try {
      near = files_under(root);
    } catch (const InputError&) {
      return;  // Each lost sample is named when it is skipped.
    }
    std::multimap<std::string, fs::path> by_name;
    for (const fs::path& path : near) by_name.emplace(to_lower(path.filename().string()), path);
    for (ListedFile& file : files) {
      if (!is_lost(file)) continue;
      const std::string path = to_lower(file.path.string());
      const std::size_t slash = path.find('/', path.rfind('$'));
      if (slash == std::string::npos) continue;
      const auto [first, last] = by_name.equal_range(to_lower(file.path.filename().string()));
      const auto found = std::find_if(first, last, [&](const auto& entry) {
        return to_lower(entry.second.string()).ends_with(path.substr(slash));
      });
      if (found != last) file.path = found->second;
    }
  }
}

std::vector<ListedFile> list_map(const fs::path& map) {
  const auto read_text = [](const fs::path& file) { return read_text_file(file, kMostSfzBytes); };
  const std::string extension = extension_of(map);
  if (extension == ".sf2" || extension == ".sf3") return list_from_soundfont(map);
  std::vector<ListedFile> files =
      extension == ".sfz" ? list_sfz_variants(map, read_text) : list_from_decent_sampler(map, read_text(map));
  find_undefined_paths(files, map);
  for (ListedFile& file : files) name_variant(file, map.parent_path());
  return files;
}

std::vector<ListedFile> list_input(const fs::path& input, const SoundFiles& sound_files,
                                   std::vector<std::string>& notices) {
  std::error_code error;
  if (!fs::exists(input, error)) throw InputError(input.string() + " does not exist");
  if (!fs::is_directory(input, error)) {
    const std::string extension = extension_of(input);
    if (is_library_map(input)) return list_map(input);
    if (extension == ".dslibrary") throw InputError(input.string() + " is a zip archive: unpack it first");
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
    if (is_on_top && is_library_map(file)) maps.push_back(file);
    if (sound_files.has_extension(file)) name_variant(sounds.emplace_back(list_by_name(file)), input);
  }
  // Libraries often come with the same map for several players.
  if (std::ranges::count(maps, ".sfz", extension_of) == 1)
    std::erase_if(maps, [](const fs::path& map) { return extension_of(map) != ".sfz"; });
  if (maps.size() > 1 && sounds.empty())
    throw InputError(fmt::format("{} holds {} maps; name one of them", input.string(), maps.size()));
  if (maps.size() != 1) return sounds;
  notices.push_back("going by the map " + maps[0].filename().string());
  return list_input(maps[0], sound_files, notices);
}

/// A map's library keeps odd sounds on spare keys, far from their own pitch.
void drop_spare_keys(std::vector<HeardNote>& notes, std::vector<std::string>& notices) {
  constexpr int kFarKeys = 14;
  const auto miss = [](const HeardNote& note) {
    return note.is_mapped && !note.hints.keys.empty() ? std::abs(note.source.key - note.hints.keys.back())
                                                      : -1;
  };
  const auto as_mapped = std::ranges::count(notes, 0, miss);
  if (2 * as_mapped <= std::ssize(notes)) return;
  std::erase_if(notes, [&](const HeardNote& note) {
    if (miss(note) < kFarKeys) return false;
    notices.push_back(
        fmt::format("skipped {}: it is nothing like the key that its map gives it", note.source.name));
    return true;
  });
}

}  // namespace

bool is_library_map(const fs::path& path) {
  return std::ranges::count(std::array{".sfz", ".dspreset", ".sf2", ".sf3"}, extension_of(path)) > 0;
}

FoundNotes find_notes(const std::vector<fs::path>& inputs, const SoundFiles& sound_files,
                      const std::function<bool(double)>& progress) {
  return find_notes(inputs, sound_files, NoteChoices{}, progress);
}

FoundNotes find_notes(const std::vector<fs::path>& inputs, const SoundFiles& sound_files,
                      const NoteChoices& choices, const std::function<bool(double)>& progress) {
  FoundNotes found;
  std::vector<ListedFile> files;
  for (const fs::path& input : inputs) {
    std::ranges::move(list_input(input, sound_files, found.notices), std::back_inserter(files));
  }
  choose_variant(files, choices.variant, found.notices);
  std::set<std::pair<fs::path, std::size_t>> seen;
  std::erase_if(files, [&](const ListedFile& file) {
    return !seen.emplace(file.path.lexically_normal(), file.first_frame).second;
  });

  std::vector<std::vector<HeardNote>> heard(files.size());
  std::vector<std::vector<std::string>> notices(files.size());
  std::mutex progress_mutex;
  double done = 0;
  parallel_for(files.size(), [&](std::size_t i) {
    try {
      heard[i] = listen_to_file(files[i], sound_files.read, notices[i]);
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
  steady_single_notes(notes, found.notices);
  settle_keys(notes, choices.a4_hz, found.notices);
  drop_spare_keys(notes, found.notices);
  settle_velocities(notes, found.notices);
  for (HeardNote& note : notes) found.sources.push_back(std::move(note.source));
  std::ranges::stable_sort(found.sources, {},
                           [](const NoteSource& source) { return std::pair(source.key, source.velocity); });
  return found;
}

NoiseSources find_noises(const fs::path& folder, const SoundFiles& sound_files) {
  NoiseSources noises;
  const std::array kinds{&noises.key_release, &noises.damper_fall,  &noises.pedal_down,
                         &noises.pedal_up,    &noises.finger_slide, &noises.muted_stroke};
  for (const fs::path& file : files_under(folder)) {
    const auto kind = noise_named(file.stem().string());
    if (kind && sound_files.has_extension(file))
      kinds[static_cast<int>(*kind)]->emplace_back([read = sound_files.read, file] { return read(file); });
  }
  if (std::ranges::all_of(kinds, [](const auto* kind) { return kind->empty(); })) {
    throw InputError(folder.string() +
                     " has no sound files named release, damper, pedal_down, pedal_up, slide or muted");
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
