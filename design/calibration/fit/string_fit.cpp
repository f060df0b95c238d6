#include "design/calibration/fit/string_fit.h"

#include <algorithm>
#include <cmath>

#include "design/calibration/fit/beat_fit.h"
#include "design/calibration/measure/usual_decay.h"
#include "design/math/statistics.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr int kMostPolynomialTerms = 4;  // More would ripple, and the loop filter could not follow.
constexpr std::size_t kMostBeatsPerNote = 128;
constexpr std::size_t kPartialsInOwnBands = 8;
constexpr double kAudibleRangeDb = 62;
constexpr double kLeastWorthOfAMode = 0.03;  // In dB of envelope error on a fully audible partial.
constexpr double kLossesRiseAboveHz = 1000;
constexpr double kFirstRiseS = 0.008;

// The slope against the square of frequency keeps at least a quarter of its mean.
bool rises_steadily(const DecayPolynomial& decay, double highest_hz) {
  constexpr int kSteps = 30;
  const auto rate_at = [&](int step) {
    return decay.decay_rate(highest_hz * std::sqrt(1.0 * step / kSteps));
  };
  const double mean_step = (rate_at(kSteps) - rate_at(0)) / kSteps;
  for (int step = 0; step < kSteps; ++step) {
    if (rate_at(step + 1) - rate_at(step) < 0.25 * std::abs(mean_step)) return false;
  }
  return true;
}

DecayPolynomial fit_decay(std::vector<DecayPoint> points, const DecayPolynomial& usual, double first_hz) {
  if (points.empty()) return usual;
  // Single partials scatter widely. Weighting by their trend fits relative error without favouring
  // the slow ones, and the log's tangent keeps the fast ones from pulling harder.
  std::vector<Sample> logs;
  for (const DecayPoint& point : points)
    logs.push_back({std::log(point.frequency_hz), std::log(point.decay_rate), point.weight});
  double highest_trend = 0;
  for (DecayPoint& point : points) {
    const double trend = std::exp(trend_at(logs, std::log(point.frequency_hz), 0.5));
    // Where high partials seem to last longer again, it is phantoms or noise that fill their bands.
    highest_trend = point.frequency_hz > kLossesRiseAboveHz ? std::max(highest_trend, trend) : trend;
    point.decay_rate = highest_trend * (1 + std::clamp(std::log(point.decay_rate / trend), -0.8, 0.8));
    point.weight /= highest_trend * highest_trend;
  }
  DecayPolynomial decay;
  for (int terms = kMostPolynomialTerms; points.size() >= 5 && terms > 0; --terms) {
    decay = fit_decay_polynomial(points, 0, terms).polynomial;
    if (rises_steadily(decay, points.back().frequency_hz)) break;
  }
  if (decay.coefficients.size() < 2 && points.size() > 1) {
    std::vector<Sample> squares;
    for (const DecayPoint& point : points)
      squares.push_back({std::pow(point.frequency_hz / 1000, 2), point.decay_rate, point.weight});
    const Line line = fit_line(squares);
    if (line.slope > 0 && line.intercept > 0) decay.coefficients = {line.intercept, line.slope};
  }
  if (decay.coefficients.empty()) decay.coefficients = {points.front().decay_rate};
  decay.valid_to_hz = std::max(points.back().frequency_hz, first_hz);
  return decay;
}

// How much a partial's own envelope matters: less if it is weak, or shares its auditory band with others.
double audibility(double level_db, double frequency_hz, double spacing_hz) {
  const double band_hz = 24.7 + 0.108 * frequency_hz;
  return std::clamp(1.25 * (1 + level_db / kAudibleRangeDb), 0.0, 1.0) *
         std::sqrt(std::min(1.0, spacing_hz / band_hz));
}

// Hands out modes one at a time to whichever partial gains the most.
std::vector<std::size_t> share_out_modes(const std::vector<std::vector<BeatFit>>& fits,
                                         const std::vector<double>& audibilities) {
  std::vector<std::size_t> counts(fits.size());
  for (std::size_t given = 0; given < kMostBeatsPerNote; ++given) {
    double best_worth = kLeastWorthOfAMode;
    std::size_t* best = nullptr;
    for (std::size_t k = 0; k < fits.size(); ++k) {
      for (std::size_t count = counts[k] + 1; count < fits[k].size(); ++count) {
        const double worth = audibilities[k] * (fits[k][counts[k]].error_db - fits[k][count].error_db) /
                             static_cast<double>(count - counts[k]);
        if (worth <= best_worth) continue;
        best_worth = worth;
        best = &counts[k];
      }
    }
    if (best == nullptr) break;
    ++*best;
  }
  return counts;
}

// How far the beat modes move the partial's heard pitch from the waveguide's: the centroid of the
// squared power spectrum over the stretch in which the series was measured.
double heard_offset_hz(const BeatFit& fit, double decay_per_s, double first_hz) {
  const double blur_per_s = 2.5 / std::clamp(160 / first_hz, 0.3, 2.0);
  double sum = 0, weights = 0;
  for (int step = -200; step <= 200; ++step) {
    const double offset_hz = step * blur_per_s / 25;
    std::complex<double> along = 1.0 / std::complex(decay_per_s + blur_per_s, kTwoPi * offset_hz), across = 0;
    for (const BeatMode& beat : fit.beats) {
      const auto peak =
          1.0 / std::complex(beat.decay_per_s + blur_per_s, kTwoPi * (offset_hz - beat.offset_hz));
      along += beat.along * peak;
      across += beat.across * peak;
    }
    const double weight = std::pow(std::norm(along) + std::norm(across), 2);
    sum += weight * offset_hz;
    weights += weight;
  }
  return sum / weights;
}

// Low partials are found reliably and stray one by one. Higher up a peak may be a phantom's, so they
// are held near the trend.
void set_strays(const PartialSeries& series, NoteDescription& note) {
  std::vector<Sample> strays;
  for (std::size_t k = 0; k < series.partials.size(); ++k) {
    const FoundPartial& found = series.partials[k];
    const double cents = 1200 * std::log2(found.frequency_hz / recorded_partial_hz(note, k));
    const bool is_clear = found.stands_out && found.level_db > -55;
    strays.push_back({static_cast<double>(k), cents, is_clear ? 1 : 0.1});
  }
  for (std::size_t k = 0; k < strays.size(); ++k) {
    const double trend = k < 6 ? 0 : trend_at(strays, strays[k].x, 1.5 + strays[k].x / 20);
    const double reach = strays[k].weight < 1 ? 0
                         : k < 6              ? (series.first_hz > 1000 ? 20 : 6)
                         : k < 14             ? 2
                                              : 0;
    note.partials[k].stray_cents =
        std::clamp(std::clamp(strays[k].y, trend - reach, trend + reach), -200.0, 200.0);
  }
}

PartialImage image_of(const PartialEnvelope& envelope, double frequency_hz) {
  PartialImage image{frequency_hz};
  const double scale = envelope.amplitude * envelope.amplitude;
  for (int frame = 1; frame < kTrackFramesPerS / 2; ++frame) {
    image.left_power += scale * std::norm(envelope.track[0][frame]);
    image.right_power += scale * std::norm(envelope.track[1][frame]);
    image.cross_power += scale * envelope.track[0][frame] * std::conj(envelope.track[1][frame]);
  }
  return image;
}

// The waveguide's phase that, with the beat modes, gives the partial its recorded phase near the start.
double start_phase(const PartialEnvelope& envelope, const BeatFit& fit) {
  const auto frame = static_cast<std::size_t>(envelope.points.front().time_s * kTrackFramesPerS);
  std::complex<double> along = 1;
  for (const BeatMode& beat : fit.beats) along += beat.along;
  return std::arg((envelope.track[0][frame] + envelope.track[1][frame]) * std::conj(along));
}

}  // namespace

StringFit fit_string(std::span<const Take> takes, std::size_t leading_take, PartialSeries series,
                     const NoteDescription& usual) {
  return fit_string(takes, leading_take, std::move(series), usual, false);
}

StringFit fit_string(std::span<const Take> takes, std::size_t leading_take, PartialSeries series,
                     const NoteDescription& usual, bool follows_image) {
  return fit_string(takes, leading_take, std::move(series), usual, follows_image, {});
}

StringFit fit_string(std::span<const Take> takes, std::size_t leading_take, PartialSeries series,
                     const NoteDescription& usual, bool follows_image,
                     std::span<const NoteDescription> late_models) {
  const UsualDecay late_decay(late_models);
  std::vector<NoteSpectrum> spectra;
  for (const Take& take : takes) spectra.emplace_back(take.audio, kTrackSpanS);
  StringFit result;
  std::vector<PartialEnvelope> envelopes;
  double strongest = 0;
  for (const FoundPartial& partial : series.partials) {
    envelopes.push_back(
        measure_envelope(takes, spectra, leading_take, series.first_hz, partial.frequency_hz));
    if (!late_models.empty()) continue_envelope(envelopes.back(), late_decay.course_db(partial.frequency_hz));
    envelopes.back().follows_image = follows_image;
    strongest = std::max(strongest, envelopes.back().amplitude);
  }
  std::vector<double> audibilities;
  for (std::size_t k = 0; k < envelopes.size(); ++k) {
    const FoundPartial& partial = series.partials[k];
    const double spacing_hz =
        1 / round_trip_s(series.first_hz, series.inharmonicity, static_cast<double>(k + 1));
    audibilities.push_back(
        audibility(amplitude_db(envelopes[k].amplitude / strongest), partial.frequency_hz, spacing_hz));
    const double decay_rate = envelopes[k].early_decay_rate();
    if (decay_rate == 0) audibilities.back() = 0;
    if (decay_rate > 0 && partial.stands_out)
      result.decay_rates.push_back(
          {partial.frequency_hz, decay_rate, 0.1 + std::pow(audibilities.back(), 2)});
    result.images.push_back(image_of(envelopes[k], partial.frequency_hz));
  }
  NoteDescription& note = result.note;
  note.key = usual.key;
  note.decay = fit_decay(result.decay_rates, usual.decay, series.first_hz);

  std::vector<std::vector<BeatFit>> fits;
  for (std::size_t k = 0; k < envelopes.size(); ++k) {
    int most = audibilities[k] > 0.45 ? 3 : audibilities[k] > 0.15 ? 2 : audibilities[k] > 0.04 ? 1 : 0;
    // A partial that has an auditory band to itself shows its every move in the image.
    if (follows_image && most > 1 && k < kPartialsInOwnBands) most += 2;
    fits.push_back(fit_beats(envelopes[k], note.decay.decay_rate(series.partials[k].frequency_hz), most));
  }
  const std::vector<std::size_t> counts = share_out_modes(fits, audibilities);
  for (std::size_t k = 0; k < envelopes.size(); ++k) {
    const BeatFit& fit = fits[k][counts[k]];
    note.partials.push_back({.level_db = amplitude_db(fit.gain * envelopes[k].amplitude),
                             .phase_rad = start_phase(envelopes[k], fit),
                             .rise_s = kFirstRiseS,
                             .side = fit.side});
    for (BeatMode beat : fit.beats) {
      beat.partial = static_cast<int>(k + 1);
      note.beats.push_back(beat);
    }
    double& frequency_hz = series.partials[k].frequency_hz;
    frequency_hz -= heard_offset_hz(fit, note.decay.decay_rate(frequency_hz), series.first_hz);
  }
  series.refit(std::max(usual.inharmonicity, 1e-5));
  note.frequency_hz = series.first_hz;
  note.inharmonicity = series.inharmonicity;
  set_strays(series, note);
  return result;
}

}  // namespace aliquot
