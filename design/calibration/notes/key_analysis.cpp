#include "design/calibration/notes/key_analysis.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "design/base/input_error.h"
#include "design/calibration/fit/knock_fit.h"
#include "design/calibration/measure/thump.h"
#include "design/calibration/measure/usual_decay.h"
#include "design/calibration/notes/shared_steps.h"
#include "design/math/resample.h"
#include "design/math/statistics.h"

namespace aliquot {
namespace {

constexpr double kWidestCentsBetweenTakes = 20;

// Loud enough to show every partial, short of the blows that distort the note.
constexpr double kBestLeadingVelocity = 100;

// A hard blow reaches the key bed before the string, and a soft one after it. This lies between them.
constexpr double kBestOpeningVelocity = 80;

// A take further under the leading one says too little about the top of a hard blow's attack.
constexpr double kWidestOpeningGapDb = 12;

struct Loaded {
  std::vector<Take> takes;
  std::vector<std::size_t> sources;
};

double expected_hz(const NoteSource& source) {
  return equal_tempered_hz(source.key) * std::exp2(source.detuning_cents / 1200);
}

// Each take must show the note by itself, and agree with the others about its pitch.
Loaded load_takes(const std::vector<NoteSource>& sources, std::vector<std::size_t> indices,
                  const NoteDescription& usual, std::vector<std::string>& notices) {
  std::ranges::stable_sort(indices, {}, [&](std::size_t index) { return sources[index].velocity; });
  Loaded loaded;
  std::vector<double> cents;
  for (const std::size_t index : indices) {
    try {
      const NoteSource& source = sources[index];
      Take take = prepare_take(source.load(), std::clamp(source.velocity, 2.0, 127.0),
                               source.is_cut_from_take ? Ending::kUnfaded : Ending::kFreeDecayOnly);
      const PartialSeries series =
          find_partial_series(std::span(&take, 1), expected_hz(source), usual.inharmonicity);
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

// Lines take the resonators that a key with few partials has no use for.
std::size_t room_for_lines(const KeyAnalysis& analysis) {
  constexpr double kMostLines = 176, kFromHz = 260, kAllFromHz = 440;
  const double share = std::clamp((analysis.note.frequency_hz - kFromHz) / (kAllFromHz - kFromHz), 0.0, 1.0);
  return analysis.is_pedalled ? 0 : static_cast<std::size_t>(share * kMostLines);
}

Audio opening_of(Audio audio) {
  constexpr double kOpeningS = 0.15;
  for (std::vector<float>& channel : audio.channels)
    channel.resize(static_cast<std::size_t>(kOpeningS * audio.rate_hz));
  return audio.rate_hz == kCalibrationRateHz ? audio : resample(audio, kCalibrationRateHz);
}

}  // namespace

std::optional<KeyAnalysis> analyse_key(const std::vector<NoteSource>& sources,
                                       std::span<const std::size_t> indices, const NoteDescription& usual,
                                       Detail detail, const LateModels& late_models,
                                       std::vector<std::string>& notices) {
  const Loaded loaded = load_takes(sources, {indices.begin(), indices.end()}, usual, notices);
  const std::vector<Take>& takes = loaded.takes;
  const std::vector<std::size_t>& take_sources = loaded.sources;
  if (takes.empty()) return std::nullopt;
  KeyAnalysis analysis;
  const auto is_pedalled = [&](const Take& take) {
    return sources[take_sources[&take - takes.data()]].is_pedalled;
  };
  const auto unsuitability = [&](const Take& take) {
    return std::abs(take.velocity - kBestLeadingVelocity) + 40 * std::max(0.0, 2 - take.audio.seconds()) +
           (is_pedalled(take) ? 40 : 0);
  };
  analysis.leading_take = std::ranges::min_element(takes, {}, unsuitability) - takes.begin();
  PartialSeries series;
  try {
    series = find_partial_series(takes, expected_hz(sources[take_sources[0]]), usual.inharmonicity);
  } catch (const InputError& error) {
    notices.push_back(fmt::format("{} and the other takes of its key: skipped: {}",
                                  sources[take_sources[0]].name, error.what()));
    return std::nullopt;
  }

  const bool is_detailed = detail == Detail::kDetailed;
  const Take& leading = takes[analysis.leading_take];
  analysis.is_mono = std::ranges::all_of(takes, &Take::is_mono);
  analysis.is_pedalled = is_pedalled(leading);
  const auto extremeness = [&](const Take& take) {
    if (take.peak_db < leading.peak_db - kWidestOpeningGapDb) return HUGE_VAL;
    return std::abs(take.velocity - kBestOpeningVelocity) + (is_pedalled(take) ? 40 : 0);
  };
  analysis.opening_take = std::ranges::min_element(takes, {}, extremeness) - takes.begin();
  if (is_detailed) analysis.opening = opening_of(takes[analysis.opening_take].audio);
  for (const Take& take : takes) analysis.longest_s = std::max(analysis.longest_s, take.audio.seconds());
  const std::optional<std::vector<NoteDescription>> models =
      analysis.is_short() ? late_models() : std::vector<NoteDescription>();
  if (!models) return std::nullopt;
  StringFit string =
      fit_string(takes, analysis.leading_take, series, usual, is_detailed && !analysis.is_mono, *models);
  analysis.note = std::move(string.note);
  KnockFit knock = fit_knock(leading, series, is_detailed ? room_for_lines(analysis) : 0);
  analysis.note.knock = std::move(knock.knock);
  analysis.note.phantoms = std::move(knock.phantoms);
  analysis.found_partials = series.partials;
  analysis.decay_rates = std::move(string.decay_rates);
  analysis.images = std::move(string.images);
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
    TakeAnalysis& measured = analysis.takes.back();
    if (is_detailed) measured.thump = measure_thump(take.audio, series.first_hz);
    // Without lines, the noise must stand for them.
    for (int column = kFirstFloorColumn; column < kMapColumns && !is_detailed; ++column)
      measured.map.cells[column].fill(-1);
  }
  return analysis;
}

bool KeyAnalysis::is_short() const { return longest_s < kLeastTellingS; }

CalibratedKey KeyAnalysis::summary() const {
  return {note.key,    note.frequency_hz, note.inharmonicity,
          decay_rates, note.decay,        {takes.begin(), takes.end()}};
}

std::optional<KeyAnalysis> analyse_key(const std::vector<NoteSource>& sources,
                                       std::span<const std::size_t> indices, const NoteDescription& usual,
                                       std::vector<std::string>& notices) {
  return analyse_key(
      sources, indices, usual, Detail::kPlain, [&] { return std::vector{usual}; }, notices);
}

}  // namespace aliquot
