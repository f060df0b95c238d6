#include "design/compile/blend_partials.h"

#include <algorithm>
#include <cmath>

#include "design/math/statistics.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

// A partial's course is its mean level over these stretches, which leave out quick beats.
constexpr std::array kStretchEdgesS = {0.0, 0.15, 0.4, 0.85, 1.6, 2.8, 4.6};
constexpr std::size_t kStretches = kStretchEdgesS.size() - 1;
constexpr std::size_t kInstantsPerStretch = 3;
constexpr std::size_t kInstants = kStretches * kInstantsPerStretch;
constexpr double kCourseDepthDb = 50;

// The strike point shapes a spectrum by partial number and the body by frequency. Predicting each
// recorded key of two pianos from its neighbours, this share for frequency left the least error.
constexpr double kShareByFrequency = 0.33;
constexpr int kCandidateReach = 2;

// With these, keys that are left out of a calibration beat as much as their recordings.
constexpr double kCostOfMissingRipple = 5, kWantedRippleShare = 1.1;

// Only a part of a neighbour's attack holds for this key too.
constexpr double kBorrowedAttackDb = -6;

// But in the top octave it is part of the first partial's prompt decay, and of the note's level.
constexpr double kPromptAttackFromHz = 1400, kPromptAttackHz = 2200;

using Course = std::array<double, kStretches>;

double instant_s(std::size_t index) {
  const std::size_t stretch = index / kInstantsPerStretch;
  return std::lerp(kStretchEdgesS[stretch], kStretchEdgesS[stretch + 1],
                   (static_cast<double>(index % kInstantsPerStretch) + 0.5) / kInstantsPerStretch);
}

double decay_rate_of(const NoteDescription& note, std::size_t index) {
  return note.decay.decay_rate(
      stiff_partial_hz(note.frequency_hz, note.inharmonicity, static_cast<double>(index + 1)));
}

struct DonorPartial {
  std::vector<BeatMode> beats;
  double decay_per_s = 0;    // The waveguide's.
  double slowest_per_s = 0;  // Of all its modes.
  double level_db = 0;       // Over the first two stretches.
  Course course{};           // Against the waveguide's start.
  double ripple_db = 0;

  // Beside a waveguide that dies faster, all its modes do so, which keeps their beats as deep as they were.
  double hastening_for(double waveguide_per_s) const {
    return std::max(waveguide_per_s - decay_per_s, -0.5 * slowest_per_s);
  }

  Course course_beside(double waveguide_per_s) const {
    Course levels_db = course;
    for (std::size_t stretch = 0; stretch < kStretches; ++stretch) {
      levels_db[stretch] -= kDbPerNeper * hastening_for(waveguide_per_s) *
                            (kStretchEdgesS[stretch] + kStretchEdgesS[stretch + 1]) / 2;
      levels_db[stretch] = std::max(levels_db[stretch], levels_db[0] - kCourseDepthDb);
    }
    return levels_db;
  }
};

double start_db(const Course& course) { return (course[0] + course[1]) / 2; }

// The level's standard deviation about a straight decay, while it can be heard.
double ripple_db_of(const std::array<double, kInstants>& powers) {
  std::vector<Sample> levels_db;
  for (std::size_t i = 0; i < kInstants; ++i) {
    const std::size_t stretch = i / kInstantsPerStretch;
    const double ahead = *std::max_element(powers.begin() + static_cast<std::ptrdiff_t>(i), powers.end());
    if (i > kInstantsPerStretch && ahead < powers[0] * power_of(-kCourseDepthDb)) break;
    levels_db.push_back({.x = instant_s(i),
                         .y = power_db(powers[i] + powers[0] * power_of(-kCourseDepthDb)),
                         .weight = kStretchEdgesS[stretch + 1] - kStretchEdgesS[stretch]});
  }
  const Line line = fit_line(levels_db);
  double squares = 0, weights = 0;
  for (const Sample& level : levels_db) {
    squares += level.weight * std::pow(level.y - line.at(level.x), 2);
    weights += level.weight;
  }
  return std::sqrt(squares / weights);
}

std::vector<DonorPartial> partials_of(const NoteDescription& donor, double reference_db) {
  std::vector<std::vector<BeatMode>> beats = beats_by_partial(donor);
  std::vector<DonorPartial> partials(beats.size());
  for (std::size_t k = 0; k < partials.size(); ++k) {
    DonorPartial& partial = partials[k];
    partial.beats = std::move(beats[k]);
    partial.slowest_per_s = partial.decay_per_s = decay_rate_of(donor, k);
    for (const BeatMode& beat : partial.beats)
      partial.slowest_per_s = std::min(partial.slowest_per_s, beat.decay_per_s);
    std::array<double, kInstants> powers;
    for (std::size_t i = 0; i < kInstants; ++i) {
      powers[i] = partial_power_at(partial.decay_per_s, partial.beats, instant_s(i));
      partial.course[i / kInstantsPerStretch] += powers[i] / kInstantsPerStretch;
    }
    for (double& level : partial.course) level = power_db(level);
    partial.course = partial.course_beside(partial.decay_per_s);
    partial.ripple_db = partial.beats.empty() ? 0 : ripple_db_of(powers);
    partial.level_db = donor.partials[k].level_db + donor.level_db - reference_db + start_db(partial.course);
  }
  return partials;
}

// The attack makes up for how the partials start, so it follows their changes of level.
void follow_with_attack(NoteDescription& note, const std::vector<double>& changes_db) {
  const double prompt_share = std::clamp(
      (note.frequency_hz - kPromptAttackFromHz) / (kPromptAttackHz - kPromptAttackFromHz), 0.0, 1.0);
  for (Mode& mode : note.attack) {
    const double number = stiff_partial_number(note.frequency_hz, note.inharmonicity, mode.frequency_hz);
    const auto index =
        static_cast<std::size_t>(std::clamp(std::lround(number), 1L, std::ssize(changes_db)) - 1);
    const double gain = amplitude_of(std::lerp(std::min(changes_db[index], 0.0) + kBorrowedAttackDb,
                                               changes_db[index], index == 0 ? prompt_share : 0));
    mode.left *= gain;
    mode.right *= gain;
  }
}

struct Expectation {
  double level_db = 0, log_rise = 0, stray_cents = 0, ripple_db = 0;
  Course course{};
  std::size_t most_beats = 0;
};

Expectation expect(const NoteDescription& note, std::size_t index, std::span<const Donor> donors,
                   const std::vector<std::vector<DonorPartial>>& donor_partials) {
  const double frequency_hz =
      stiff_partial_hz(note.frequency_hz, note.inharmonicity, static_cast<double>(index + 1));
  Expectation expected;
  double weights = 0, course_weights = 0;
  for (std::size_t d = 0; d < donors.size(); ++d) {
    const NoteDescription& donor = *donors[d].note;
    const std::vector<DonorPartial>& partials = donor_partials[d];
    if (index >= partials.size()) continue;
    const auto last = static_cast<double>(partials.size() - 1);
    const double place = std::clamp(
        stiff_partial_number(donor.frequency_hz, donor.inharmonicity, frequency_hz) - 1, 0.0, last);
    const auto below = static_cast<std::size_t>(place), above = std::min(below + 1, partials.size() - 1);
    const double share = place - static_cast<double>(below), weight = donors[d].weight;
    // Where partials are far apart, the nearest says nothing about the body at this frequency.
    const double by_frequency = kShareByFrequency * std::min(1.0, static_cast<double>(index + 1) / 3);
    expected.level_db +=
        weight * std::lerp(partials[index].level_db,
                           std::lerp(partials[below].level_db, partials[above].level_db, share),
                           by_frequency);
    expected.log_rise += weight * std::log(donor.partials[index].rise_s + 1e-4);
    if (index >= 6) expected.stray_cents += weight * donor.partials[index].stray_cents;
    if (d < 2) expected.most_beats = std::max(expected.most_beats, partials[index].beats.size());
    weights += weight;
    for (const auto& [other, closeness] :
         {std::pair{index, 0.7}, {below, 1 - 0.6 * share}, {above, 0.4 + 0.6 * share}}) {
      for (std::size_t s = 0; s < kStretches; ++s)
        expected.course[s] +=
            weight * closeness * (partials[other].course[s] - start_db(partials[other].course));
      expected.ripple_db += weight * closeness * partials[other].ripple_db;
      course_weights += weight * closeness;
    }
  }
  expected.level_db /= weights;
  expected.log_rise /= weights;
  expected.ripple_db /= course_weights;
  expected.stray_cents /= weights;
  for (double& level_db : expected.course) level_db /= course_weights;
  return expected;
}

// Returns the chosen partial and the waveguide's level against the expected one.
std::pair<const DonorPartial*, double> choose(const Expectation& expected, double waveguide_per_s,
                                              std::size_t index,
                                              const std::vector<std::vector<DonorPartial>>& donor_partials) {
  std::pair<const DonorPartial*, double> best{nullptr, 0};
  double least_error = 1e300;
  for (const std::vector<DonorPartial>& partials : donor_partials) {
    for (std::size_t k = index - std::min<std::size_t>(index, kCandidateReach);
         k <= index + kCandidateReach && k < partials.size(); ++k) {
      if (partials[k].beats.size() > expected.most_beats) continue;
      const Course course = partials[k].course_beside(waveguide_per_s);
      const double offset_db = start_db(expected.course) - start_db(course);
      // The mean course is smooth, and alone it would favour the partials that beat least.

      double error = kCostOfMissingRipple *
                     std::max(kWantedRippleShare * expected.ripple_db - partials[k].ripple_db, 0.0);
      for (std::size_t s = 0; s < kStretches; ++s) {
        error += std::abs(course[s] + offset_db - expected.course[s]) *
                 std::max(0.1, 1 + expected.course[s] / kCourseDepthDb);
      }
      if (error < least_error) best = {&partials[k], offset_db};
      least_error = std::min(least_error, error);
    }
  }
  return best;
}

}  // namespace

void blend_partials(NoteDescription& note, std::span<const Donor> donors) {
  std::vector<std::vector<DonorPartial>> donor_partials;
  double wanted_total_db = 0;
  for (const Donor& donor : donors) {
    double power = 0;
    for (const DonorPartial& partial : donor_partials.emplace_back(partials_of(*donor.note, note.level_db)))
      power += power_of(partial.level_db);
    wanted_total_db += donor.weight * power_db(power);
  }
  const std::vector<std::vector<BeatMode>> own_beats = beats_by_partial(note);
  const std::vector<double> own_db = early_levels_db(note);
  note.beats.clear();
  double total_power = 0;
  for (std::size_t k = 0; k < note.partials.size(); ++k) {
    const Expectation expected = expect(note, k, donors, donor_partials);
    const auto [chosen, offset_db] = choose(expected, decay_rate_of(note, k), k, donor_partials);
    const double turn_rad = std::arg(start_in_middle(note.partials[k], own_beats[k]) *
                                     std::conj(start_in_middle(note.partials[k], chosen->beats)));
    note.partials[k] = {expected.level_db + offset_db, note.partials[k].phase_rad + turn_rad,
                        std::exp(expected.log_rise), expected.stray_cents, note.partials[k].side};
    for (BeatMode beat : chosen->beats) {
      beat.partial = static_cast<int>(k + 1);
      beat.decay_per_s += chosen->hastening_for(decay_rate_of(note, k));
      note.beats.push_back(beat);
    }
    total_power += power_of(expected.level_db);
  }
  // Averaging in dB flattens a spectrum's peaks, and the key would be softer than its neighbours.
  for (Partial& partial : note.partials) partial.level_db += wanted_total_db - power_db(total_power);
  if (note.attack.empty()) return;
  std::vector<double> changes_db = early_levels_db(note);
  std::ranges::transform(changes_db, own_db, changes_db.begin(), std::minus());
  follow_with_attack(note, changes_db);
}

}  // namespace aliquot
