#include "design/calibration/music/reshape_strings.h"

#include <algorithm>
#include <cmath>

#include "design/calibration/fit/beat_fit.h"
#include "design/math/least_squares.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr std::size_t kShapedPartials = 28;
constexpr double kShapedRangeDb = 50;
constexpr double kSlopeFromS = 0.14, kSlopeUntilS = 1.4;
constexpr double kLastChangeS = 2.4;

// Scales the constant term and the rest apart, which keeps the polynomial's shape and so its loop filter.
void reshape_decay(const ChangeDb& change_db, double highest_hz, NoteDescription& note) {
  constexpr double kMostRatio = 1.7, kDoubt = 0.4;
  const std::size_t count = std::min(note.partials.size(), 2 * kShapedPartials);
  const double constant = std::max(note.decay.coefficients[0], 0.0);
  Matrix shares(count + 2, 2);
  std::vector<double> wanted(count + 2);
  for (std::size_t k = 0; k < count && recorded_partial_hz(note, k) < highest_hz; ++k) {
    const double frequency_hz = recorded_partial_hz(note, k), rate = note.decay.decay_rate(frequency_hz);
    const double faster = (change_db(kSlopeFromS, frequency_hz) - change_db(kSlopeUntilS, frequency_hz)) /
                          (kDbPerNeper * (kSlopeUntilS - kSlopeFromS));
    const double weight = 1 / std::sqrt(1 + static_cast<double>(k) / 4);
    shares(k, 0) = weight * std::min(constant / rate, 1.0);
    shares(k, 1) = weight - shares(k, 0);
    wanted[k] = weight * faster / rate;
  }
  shares(count, 0) = shares(count + 1, 1) = kDoubt;
  const std::vector<double> changes = solve_least_squares(shares, wanted);
  for (std::size_t term = 0; term < note.decay.coefficients.size(); ++term)
    note.decay.coefficients[term] *=
        std::clamp(1 + changes[std::min<std::size_t>(term, 1)], 1 / kMostRatio, kMostRatio);
}

// The partial as it is now, times the change, on a scale at which its waveguide starts at 1.
PartialEnvelope wanted_envelope(const Partial& partial, const std::vector<BeatMode>& beats,
                                double decay_per_s, const std::function<double(double)>& gain_at) {
  constexpr double kLongestS = 8, kFloor = 1e-5;
  PartialEnvelope envelope;
  envelope.follows_image = partial.side != 0.0;
  double weights = 0;
  for (double time_s = 0.03, step_s = 0.03; time_s < std::min(kLongestS, 0.5 + 12 / decay_per_s);
       time_s += step_s, step_s = std::min(1.1 * step_s, 0.3)) {
    std::complex<double> along = std::exp(-decay_per_s * time_s), across = 0;
    for (const BeatMode& beat : beats) {
      const auto phasor = std::exp(std::complex(-beat.decay_per_s, kTwoPi * beat.offset_hz) * time_s);
      along += beat.along * phasor;
      across += beat.across * phasor;
    }
    const double gain = gain_at(time_s) / (1 + std::norm(partial.side));
    const std::complex<double> middle = along - std::conj(partial.side) * across,
                               side = partial.side * along + across,
                               product = 2 * gain * middle * std::conj(side);
    envelope.points.push_back(
        {.time_s = time_s,
         .power = gain * (std::norm(middle) + std::norm(side)),
         .floor = kFloor,
         .weight = step_s / std::pow(time_s + 0.3, 1.3),
         .image = {gain * (std::norm(middle) - std::norm(side)), product.real(), product.imag()}});
    weights += envelope.points.back().weight;
    envelope.alive_s = time_s;
  }
  for (EnvelopePoint& point : envelope.points) point.weight /= weights;
  return envelope;
}

double start_phase_rad(const Partial& partial, const std::vector<BeatMode>& beats) {
  return std::arg(start_in_middle(partial, beats));
}

}  // namespace

void reshape_strings(const ChangeDb& change_db, double highest_hz, NoteDescription& note) {
  constexpr double kRiseEndsS = 0.06;
  const DecayPolynomial old_decay = note.decay;
  const std::vector<double> levels_db = early_levels_db(note);
  std::vector<std::vector<BeatMode>> beats = beats_by_partial(note);
  reshape_decay(change_db, highest_hz, note);
  note.beats.clear();
  for (std::size_t k = 0; k < note.partials.size(); ++k) {
    Partial& partial = note.partials[k];
    const double frequency_hz = recorded_partial_hz(note, k), old_rate = old_decay.decay_rate(frequency_hz),
                 rate = note.decay.decay_rate(frequency_hz), early_db = change_db(kSlopeFromS, frequency_hz);
    const double start_db = change_db(0, frequency_hz) - change_db(kRiseEndsS, frequency_hz);
    partial.rise_s =
        std::clamp(partial.rise_s * amplitude_of(-std::clamp(2 * start_db, -6.0, 6.0)), 0.002, 0.06);
    partial.level_db += early_db;
    if (k < kShapedPartials && frequency_hz < highest_hz &&
        levels_db[k] > std::ranges::max(levels_db) - kShapedRangeDb) {
      const auto gain_at = [&](double time_s) {
        return power_of(change_db(std::max(time_s, kRiseEndsS), frequency_hz) - early_db) *
               std::exp(-2 * (rate - old_rate) * std::max(time_s - kLastChangeS, 0.0));
      };
      BeatFit fit =
          refit_beats(wanted_envelope(partial, beats[k], old_rate, gain_at), rate,
                      {.gain = 1, .beats = beats[k], .side = partial.side}, k < kShapedPartials / 2 ? 3 : 2);
      partial.phase_rad += start_phase_rad(partial, beats[k]);
      partial.level_db += amplitude_db(fit.gain);
      partial.side = fit.side;
      beats[k] = std::move(fit.beats);
      partial.phase_rad -= start_phase_rad(partial, beats[k]);
    } else {
      for (BeatMode& beat : beats[k]) beat.decay_per_s *= rate / old_rate;
    }
    for (BeatMode& beat : beats[k]) beat.partial = static_cast<int>(k + 1);
    note.beats.insert(note.beats.end(), beats[k].begin(), beats[k].end());
  }
  for (const auto& [modes, age_s] : {std::pair{&note.attack, 0.0}, {&note.phantoms, kSlopeFromS}}) {
    for (Mode& mode : *modes) {
      const double gain = amplitude_of(change_db(age_s, mode.frequency_hz));
      mode.left *= gain;
      mode.right *= gain;
    }
  }
}

}  // namespace aliquot
