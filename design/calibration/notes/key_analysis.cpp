#include "design/calibration/notes/key_analysis.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "design/base/input_error.h"
#include "design/base/parallel_for.h"
#include "design/calibration/fit/knock_fit.h"
#include "design/math/statistics.h"

namespace aliquot {
namespace {

constexpr double kWidestCentsBetweenTakes = 20;

// Loud enough to show every partial, short of the blows that distort the note.
constexpr double kBestLeadingVelocity = 100;

struct Loaded {
  std::vector<Take> takes;
  std::vector<std::size_t> sources;
};

// Each take must show the note by itself, and agree with the others about its pitch.
Loaded load_takes(const std::vector<NoteSource>& sources, std::vector<std::size_t> indices,
                  const NoteDescription& usual, std::vector<std::string>& notices) {
  std::ranges::stable_sort(indices, {}, [&](std::size_t index) { return sources[index].velocity; });
  Loaded loaded;
  std::vector<double> cents;
  for (const std::size_t index : indices) {
    try {
      Take take = prepare_take(sources[index].load(), std::clamp(sources[index].velocity, 2.0, 127.0));
      const PartialSeries series =
          find_partial_series(std::span(&take, 1), equal_tempered_hz(usual.key), usual.inharmonicity);
      const auto strongest = std::ranges::max_element(series.partials, {}, &FoundPartial::level_db);
      cents.push_back(1200 * std::log2(strongest->frequency_hz /
                                       static_cast<double>(strongest - series.partials.begin() + 1)));
      loaded.takes.push_back(std::move(take));
      loaded.sources.push_back(index);
    } catch (const InputError& error) {
      notices.push_back(fmt::format("{}: skipped: {}", sources[index].name, error.what()));
    }
  }
  const double usual_cents = median(cents);
  for (std::size_t i = cents.size(); cents.size() > 2 && i-- > 0;) {
    if (std::abs(cents[i] - usual_cents) <= kWidestCentsBetweenTakes) continue;
    notices.push_back(fmt::format("{}: skipped: it is {:.0f} cents from the other takes of its key",
                                  sources[loaded.sources[i]].name, cents[i] - usual_cents));
    loaded.takes.erase(loaded.takes.begin() + static_cast<std::ptrdiff_t>(i));
    loaded.sources.erase(loaded.sources.begin() + static_cast<std::ptrdiff_t>(i));
  }
  return loaded;
}

}  // namespace

CalibratedKey KeyAnalysis::summary() const {
  return {note.key,    note.frequency_hz, note.inharmonicity,
          decay_rates, note.decay,        {takes.begin(), takes.end()}};
}

std::optional<KeyAnalysis> analyse_key(const std::vector<NoteSource>& sources,
                                       std::span<const std::size_t> indices, const NoteDescription& usual,
                                       std::vector<std::string>& notices) {
  const auto [takes, take_sources] = load_takes(sources, {indices.begin(), indices.end()}, usual, notices);
  if (takes.empty()) return std::nullopt;
  KeyAnalysis analysis;
  const auto unsuitability = [](const Take& take) {
    return std::abs(take.velocity - kBestLeadingVelocity) + 40 * std::max(0.0, 2 - take.audio.seconds());
  };
  analysis.leading_take = std::ranges::min_element(takes, {}, unsuitability) - takes.begin();
  PartialSeries series;
  try {
    series = find_partial_series(takes, equal_tempered_hz(usual.key), usual.inharmonicity);
  } catch (const InputError& error) {
    notices.push_back(fmt::format("{} and the other takes of its key: skipped: {}",
                                  sources[take_sources[0]].name, error.what()));
    return std::nullopt;
  }

  StringFit string = fit_string(takes, analysis.leading_take, series, usual);
  KnockFit knock = fit_knock(takes[analysis.leading_take], series);
  analysis.note = std::move(string.note);
  analysis.note.knock = std::move(knock.knock);
  analysis.note.phantoms = std::move(knock.phantoms);
  analysis.found_partials = series.partials;
  analysis.decay_rates = std::move(string.decay_rates);
  analysis.images = std::move(string.images);
  analysis.is_mono = std::ranges::all_of(takes, &Take::is_mono);
  const std::vector<double> partials_hz = series.frequencies_hz();
  for (std::size_t t = 0; t < takes.size(); ++t) {
    const Take& take = takes[t];
    analysis.takes.push_back({{take_sources[t], take.onset_s},
                              take.velocity,
                              take.peak_db,
                              loudness_db(take.audio),
                              measure_map(take.audio, series.first_hz, partials_hz),
                              hiss_by_band(take, series.first_hz),
                              hiss_by_partial(take, series.first_hz, partials_hz)});
  }
  return analysis;
}

std::vector<KeyAnalysis> analyse_keys(
    const std::vector<NoteSource>& sources,
    const std::function<std::optional<NoteDescription>(int key)>& usual_note, CalibrationProgress& progress,
    double share, std::vector<std::string>& notices) {
  std::map<int, std::vector<std::size_t>> indices_by_key;
  for (std::size_t index = 0; index < sources.size(); ++index)
    indices_by_key[sources[index].key].push_back(index);
  const std::vector<std::pair<int, std::vector<std::size_t>>> groups(indices_by_key.begin(),
                                                                     indices_by_key.end());
  std::vector<std::optional<KeyAnalysis>> analyses(groups.size());
  std::vector<std::vector<std::string>> notices_by_key(groups.size());
  parallel_for(groups.size(), [&](std::size_t i) {
    const auto& [key, indices] = groups[i];
    const std::string activity = fmt::format("measuring {}", key_name(key));
    progress.advance(0, activity);
    if (const std::optional<NoteDescription> usual = usual_note(key)) {
      analyses[i] = analyse_key(sources, indices, *usual, notices_by_key[i]);
    } else {
      for (const std::size_t index : indices) {
        notices_by_key[i].push_back(
            fmt::format("{}: skipped: the instrument has no {}", sources[index].name, key_name(key)));
      }
    }
    progress.advance(share / static_cast<double>(groups.size()), activity);
  });
  std::vector<KeyAnalysis> keys;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    notices.insert(notices.end(), notices_by_key[i].begin(), notices_by_key[i].end());
    if (analyses[i]) keys.push_back(std::move(*analyses[i]));
  }
  if (keys.empty())
    throw InputError(notices.empty() ? "there are no notes to calibrate from"
                                     : "no note is usable; " + notices.front());
  return keys;
}

}  // namespace aliquot
