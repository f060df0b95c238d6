#include "design/calibration/music/tuning_fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/base/parallel_for.h"
#include "design/math/fft.h"
#include "design/math/statistics.h"
#include "engine/dsp/interpolation.h"

namespace aliquot {
namespace {

constexpr std::size_t kTuningSize = 16384;
constexpr double kTuningBinHz = kMusicRateHz / kTuningSize;
constexpr std::size_t kMostNotesPerKey = 32;
constexpr double kWidestKeyCents = 30, kWidestStiffnessNepers = 1.3;

double window_s_for(int key) { return std::clamp(70 / equal_tempered_hz(key), 0.2, 0.6); }

double held_s(const PlayedNote& note) { return note.off_s - note.on_s; }

// What the note adds, compressed, so that weak partials and soft notes count too.
std::vector<float> gained_spectrum(std::span<const float> signal, double on_s,
                                   std::span<const double> window) {
  const long onset = std::lround(on_s * kMusicRateHz), half = std::ssize(window) / 2;
  std::vector<float> after = power_spectrum_at(signal, onset + half, window, kTuningSize);
  const std::vector<float> before = power_spectrum_at(signal, onset - half, window, kTuningSize);
  const float peak = std::ranges::max(after) + 1e-30F;
  for (std::size_t bin = 0; bin < after.size(); ++bin)
    after[bin] = std::sqrt(std::sqrt(std::max(after[bin] - 0.5F * before[bin], 0.0F) / peak));
  return after;
}

// How well the recording has each of the model's partials, at any shift.
class PartialMatch {
 public:
  PartialMatch(const TuningFit::Spectra& spectra, const PianoNote& note)
      : recorded_(spectra.recorded), note_(note) {
    const long reach = std::lround(2.5 / window_s_for(note.key) / kTuningBinHz);
    for (std::size_t k = 0; k < std::min<std::size_t>(note.partials.size(), 30) && spectra.notes > 0; ++k) {
      const long centre = std::lround(recorded_partial_hz(note, k) / kTuningBinHz);
      if (recorded_partial_hz(note, k) > 9000) break;
      std::vector<float> shape(spectra.played.begin() + centre - std::min(reach, centre),
                               spectra.played.begin() + centre + reach + 1);
      const float mean = std::reduce(shape.begin(), shape.end()) / static_cast<float>(shape.size());
      for (float& value : shape) value = (value - mean) / static_cast<float>(spectra.notes * spectra.notes);
      peaks_.push_back({.first_bin = centre - std::min(reach, centre),
                        .hz = recorded_partial_hz(note, k),
                        .shape = std::move(shape)});
    }
  }

  double score(double cents, double stiffness_nepers) const {
    double sum = 0;
    for (std::size_t k = 0; k < peaks_.size(); ++k) sum += score_of(k, ratio_of(k, cents, stiffness_nepers));
    return sum;
  }

  // How far one partial's own best match lies from the series', or 0 if it has none near by.
  double stray_cents(std::size_t k, double cents, double stiffness_nepers) const {
    constexpr int kQuarters = 28;
    if (k >= peaks_.size()) return 0;
    const auto score_at = [&](int quarters) {
      return score_of(k, ratio_of(k, cents + quarters / 4.0, stiffness_nepers));
    };
    int best = 0;
    for (int quarters = -kQuarters; quarters <= kQuarters; ++quarters)
      best = score_at(quarters) > score_at(best) ? quarters : best;
    return std::abs(best) == kQuarters ? 0 : best / 4.0;
  }

 private:
  struct Peak {
    long first_bin;
    double hz;
    std::vector<float> shape;
  };

  double ratio_of(std::size_t k, double cents, double stiffness_nepers) const {
    const double number = static_cast<double>(k + 1);
    return stiff_partial_hz(std::exp2(cents / 1200), note_.inharmonicity * std::exp(stiffness_nepers),
                            number) /
           stiff_partial_hz(1, note_.inharmonicity, number);
  }

  double score_of(std::size_t k, double ratio) const {
    const Peak& peak = peaks_[k];
    const double place = static_cast<double>(peak.first_bin) + peak.hz * (ratio - 1) / kTuningBinHz;
    const auto first = static_cast<long>(std::floor(place));
    if (first < 1 || first + std::ssize(peak.shape) + 2 >= std::ssize(recorded_)) return 0;
    const auto share = static_cast<float>(place - std::floor(place));
    double sum = 0;
    for (std::size_t i = 0; i < peak.shape.size(); ++i) {
      const float* at = &recorded_[first + i];
      sum += peak.shape[i] * catmull_rom(at[-1], at[0], at[1], at[2], share);
    }
    return sum;
  }

  const std::vector<float>& recorded_;
  const PianoNote& note_;
  std::vector<Peak> peaks_;
};

struct Retuning {
  double cents = 0, stiffness_nepers = 0, score = 0;
};

// On a grid around `around`, and then on ever finer ones. Far from it a match must be clearer.
Retuning search(const PartialMatch& match, const Retuning& around, double widest_cents,
                bool shows_stiffness) {
  Retuning best{.score = -HUGE_VAL};
  Retuning centre = around;
  double cents_step = widest_cents / 15, stiffness_step = shows_stiffness ? kWidestStiffnessNepers / 26 : 0;
  for (int level = 0; level < 3; ++level, cents_step /= 4, stiffness_step /= 4, centre = best) {
    const int cents_steps = level == 0 ? 15 : 4, stiffness_steps = !shows_stiffness ? 0 : level == 0 ? 26 : 4;
    for (int i = -cents_steps; i <= cents_steps; ++i) {
      for (int j = -stiffness_steps; j <= stiffness_steps; ++j) {
        Retuning trial{.cents = centre.cents + i * cents_step,
                       .stiffness_nepers = centre.stiffness_nepers + j * stiffness_step};
        const double doubt = std::pow((trial.cents - around.cents) / 60, 2) +
                             std::pow((trial.stiffness_nepers - around.stiffness_nepers) / 3, 2);
        trial.score = match.score(trial.cents, trial.stiffness_nepers) * (1 - doubt);
        if (trial.score > best.score) best = trial;
      }
    }
  }
  return best;
}

// A note's pitch is that of its low partials, which the bridge pulls off the series one by one. Deep ones are
// too close to their neighbours to be placed singly.
void follow_low_partials(const PartialMatch& match, Retuning& found, PianoNote& note) {
  constexpr std::size_t kLowPartials = 5;
  constexpr double kLowestSingleHz = 150;
  std::array<double, kLowPartials> strays_cents{};
  for (std::size_t k = 0; k < std::min(kLowPartials, note.partials.size()); ++k) {
    if (recorded_partial_hz(note, k) > kLowestSingleHz)
      strays_cents[k] = match.stray_cents(k, found.cents, found.stiffness_nepers);
  }
  found.cents += strays_cents[0];
  for (std::size_t k = 1; k < note.partials.size(); ++k)
    note.partials[k].stray_cents += (k < kLowPartials ? strays_cents[k] : 0) - strays_cents[0];
}

}  // namespace

TuningFit::TuningFit(std::span<const Excerpt> excerpts) {
  std::array<std::vector<double>, kPianoKeys> lengths_s;
  for (const Excerpt& excerpt : excerpts) {
    for (const PlayedNote& note : excerpt.notes())
      lengths_s[note.key - kLowestPianoKey].push_back(held_s(note));
  }
  for (int key = 0; key < kPianoKeys; ++key) {
    std::ranges::sort(lengths_s[key], std::greater());
    if (lengths_s[key].size() > kMostNotesPerKey) shortest_s_[key] = lengths_s[key][kMostNotesPerKey - 1];
    keys_[key].recorded = keys_[key].played = std::vector<float>(kTuningSize / 2 + 1);
  }
}

void TuningFit::add(const Excerpt& excerpt, const Replay& played) {
  for (const PlayedNote& note : excerpt.notes()) {
    if (held_s(note) < shortest_s_[note.key - kLowestPianoKey]) continue;
    const std::vector<double> window =
        hann_window(static_cast<std::size_t>(window_s_for(note.key) * kMusicRateHz));
    const std::vector<float> real = gained_spectrum(excerpt.performance->samples, note.on_s, window),
                             model = gained_spectrum(played.samples, note.on_s - played.from_s, window);
    const std::lock_guard lock(mutex_);
    Spectra& spectra = keys_[note.key - kLowestPianoKey];
    std::ranges::transform(spectra.recorded, real, spectra.recorded.begin(), std::plus());
    std::ranges::transform(spectra.played, model, spectra.played.begin(), std::plus());
    ++spectra.notes;
  }
}

void TuningFit::retune(std::span<PianoNote> notes, const std::array<bool, kPianoKeys>& known,
                       double widest_cents) const {
  constexpr double kLeastWholeCents = 3, kTrendReachKeys = 5, kStiffnessShownBelowHz = 2000;
  constexpr int kNotesToStandAlone = 2, kNotesToShowStrays = 5;
  std::vector<PartialMatch> matches;
  for (int key = 0; key < kPianoKeys; ++key) matches.emplace_back(keys_[key], notes[key]);
  Retuning whole{.score = -HUGE_VAL};
  for (int cents = -static_cast<int>(widest_cents); cents <= widest_cents; ++cents) {
    double score = 0;
    for (const PartialMatch& match : matches) score += match.score(cents, 0);
    if (score > whole.score) whole = {.cents = 1.0 * cents, .score = score};
  }

  // Each key is searched around the whole, and then again around its neighbours' trend.
  std::array<Retuning, kPianoKeys> found;
  found.fill(whole);
  for (const double key_cents : {kWidestKeyCents, kWidestKeyCents / 2}) {
    parallel_for(kPianoKeys, [&](std::size_t key) {
      if (keys_[key].notes > 0 && !known[key])
        found[key] =
            search(matches[key], found[key], key_cents, notes[key].frequency_hz < kStiffnessShownBelowHz);
    });
    std::vector<Sample> cents, stiffnesses;
    for (int key = 0; key < kPianoKeys; ++key) {
      const double weight = known[key] ? 1 : std::sqrt(keys_[key].notes);
      if (weight == 0) continue;
      cents.push_back({.x = 1.0 * key, .y = known[key] ? whole.cents : found[key].cents, .weight = weight});
      stiffnesses.push_back(
          {.x = 1.0 * key, .y = known[key] ? 0 : found[key].stiffness_nepers, .weight = weight});
    }
    for (int key = 0; key < kPianoKeys && !cents.empty(); ++key) {
      if (key_cents < kWidestKeyCents && keys_[key].notes >= kNotesToStandAlone) continue;
      const double place = std::clamp(1.0 * key, cents.front().x, cents.back().x);
      found[key] = {.cents = trend_at(cents, place, kTrendReachKeys),
                    .stiffness_nepers = trend_at(stiffnesses, place, kTrendReachKeys)};
    }
  }
  for (int key = 0; key < kPianoKeys; ++key) {
    if (known[key]) found[key] = {.cents = std::abs(whole.cents) < kLeastWholeCents ? 0 : whole.cents};
    if (!known[key] && widest_cents < kLeastWholeCents && keys_[key].notes >= kNotesToShowStrays)
      follow_low_partials(matches[key], found[key], notes[key]);
    shift_pitch(notes[key], std::clamp(found[key].cents, whole.cents - 2 * kWidestKeyCents,
                                       whole.cents + 2 * kWidestKeyCents));
    notes[key].inharmonicity = std::min(
        notes[key].inharmonicity * std::exp(std::clamp(found[key].stiffness_nepers, -2.0, 2.0)), 0.06);
  }
}

void shift_pitch(PianoNote& note, double cents) {
  const double ratio = std::exp2(cents / 1200);
  note.frequency_hz *= ratio;
  for (Mode& mode : note.phantoms) mode.frequency_hz *= ratio;
  for (Mode& mode : note.attack) mode.frequency_hz *= ratio;
}

}  // namespace aliquot
