#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "design/base/input_error.h"
#include "design/base/key_names.h"
#include "design/base/parallel_for.h"
#include "design/base/text_file.h"
#include "design/calibration/notes/doubtful_takes.h"
#include "design/calibration/notes/key_analysis.h"

namespace aliquot {
namespace {

struct KeyWork {
  NoteDescription usual;
  std::vector<std::size_t> sources;
  std::optional<KeyAnalysis> analysis{};
  std::vector<std::string> notices{};
  bool is_waiting = true;
};

std::vector<KeyWork> sort_by_key(const std::vector<NoteSource>& sources,
                                 const std::function<std::optional<NoteDescription>(int key)>& usual_note,
                                 std::vector<std::string>& notices) {
  std::map<int, std::vector<std::size_t>> indices_by_key;
  for (std::size_t index = 0; index < sources.size(); ++index)
    indices_by_key[sources[index].key].push_back(index);
  std::vector<KeyWork> works;
  for (const auto& [key, indices] : indices_by_key) {
    if (std::optional<NoteDescription> usual = usual_note(key)) {
      works.push_back({.usual = std::move(*usual), .sources = indices});
      continue;
    }
    for (const std::size_t index : indices)
      notices.push_back(
          fmt::format("{}: skipped: the instrument has no {}", sources[index].name, key_name(key)));
  }
  return works;
}

/// The nearest keys that were held for long, or failing those the base's.
std::vector<NoteDescription> late_models_for(const NoteDescription& usual,
                                             std::vector<NoteDescription> held) {
  constexpr int kReachKeys = 9;
  constexpr std::size_t kMostModels = 3;
  const auto distance = [&](const NoteDescription& note) { return std::abs(note.key - usual.key); };
  std::erase_if(held, [&](const NoteDescription& note) { return distance(note) > kReachKeys; });
  std::ranges::stable_sort(held, {}, distance);
  held.resize(std::min(held.size(), kMostModels));
  return held.empty() ? std::vector{usual} : held;
}

/// Puts each key that loses a take back among the waiting.
void drop_doubtful_takes(std::vector<KeyWork>& works, const std::vector<NoteSource>& sources,
                         std::vector<std::string>& notices) {
  std::vector<KeyAnalysis> keys;
  std::vector<NoteDescription> usual;
  for (const KeyWork& work : works) {
    if (!work.analysis) continue;
    keys.push_back(*work.analysis);
    usual.push_back(work.usual);
  }
  for (const DoubtfulTake& take : find_doubtful_takes(keys, usual)) {
    notices.push_back(fmt::format("{}: skipped: {}", sources[take.source].name, take.reason));
    for (KeyWork& work : works) work.is_waiting |= std::erase(work.sources, take.source) > 0;
  }
}

}  // namespace

std::vector<KeyAnalysis> analyse_keys(
    const std::vector<NoteSource>& sources,
    const std::function<std::optional<NoteDescription>(int key)>& usual_note, CalibrationProgress& progress,
    double share, std::vector<std::string>& notices) {
  return analyse_keys(sources, usual_note, Detail::kPlain, progress, share, notices);
}

std::vector<KeyAnalysis> analyse_keys(
    const std::vector<NoteSource>& sources,
    const std::function<std::optional<NoteDescription>(int key)>& usual_note, Detail detail,
    CalibrationProgress& progress, double share, std::vector<std::string>& notices) {
  std::vector<KeyWork> works = sort_by_key(sources, usual_note, notices);
  std::optional<std::vector<NoteDescription>> held;
  const auto analyse_waiting = [&](double share_of_each) {
    parallel_for(works.size(), [&](std::size_t i) {
      KeyWork& work = works[i];
      if (!std::exchange(work.is_waiting, false)) return;
      const std::string activity = "measuring " + key_name(work.usual.key);
      progress.advance(0, activity);
      work.notices.clear();
      const auto late_models = [&]() -> std::optional<std::vector<NoteDescription>> {
        if (held) return late_models_for(work.usual, *held);
        work.is_waiting = true;
        return std::nullopt;
      };
      work.analysis = analyse_key(sources, work.sources, work.usual, detail, late_models, work.notices);
      if (!work.is_waiting) progress.advance(share_of_each, activity);
    });
  };
  // Keys with only short takes wait for those with long ones.
  const double share_of_each = share / static_cast<double>(std::max<std::size_t>(works.size(), 1));
  analyse_waiting(share_of_each);
  held.emplace();
  for (const KeyWork& work : works) {
    if (work.analysis) held->push_back(work.analysis->note);
  }
  analyse_waiting(share_of_each);
  drop_doubtful_takes(works, sources, notices);
  analyse_waiting(0);

  std::vector<KeyAnalysis> keys;
  for (KeyWork& work : works) {
    notices.insert(notices.end(), work.notices.begin(), work.notices.end());
    if (work.analysis) keys.push_back(std::move(*work.analysis));
  }
  if (keys.empty())
    throw InputError(notices.empty() ? "there are no notes to calibrate from"
                                     : "no note is usable; " + notices.front());
  if (const auto cut_short = std::ranges::count_if(keys, &KeyAnalysis::is_short); cut_short > 0) {
    notices.push_back(
        fmt::format("short notes on {}: the late decay there is that of {}", counted(cut_short, "key"),
                    held->empty() ? "the base preset" : "longer notes nearby, or of the base preset"));
  }
  return keys;
}

}  // namespace aliquot
