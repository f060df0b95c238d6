#include "design/compile/blend_partials.h"

#include <algorithm>
#include <cmath>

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

using Course = std::array<double, kStretches>;

double instant_s(std::size_t index) {
  const std::size_t stretch = index / kInstantsPerStretch;
  return std::lerp(kStretchEdgesS[stretch], kStretchEdgesS[stretch + 1],
                   (static_cast<double>(index % kInstantsPerStretch) + 0.5) / kInstantsPerStretch);
}

using Decay = std::array<double, kInstants>;

Decay decay_of(const NoteDescription& note, std::size_t index) {
  const double decay_per_s = note.decay.decay_rate(
      stiff_partial_hz(note.frequency_hz, note.inharmonicity, static_cast<double>(index + 1)));
  Decay decay;
  for (std::size_t i = 0; i < kInstants; ++i) decay[i] = std::exp(-decay_per_s * instant_s(i));
  return decay;
}

struct DonorPartial {
  std::vector<BeatMode> beats;
  std::array<std::complex<float>, kInstants> along{}, across{};
  double level_db = 0;  // Over the first two stretches.
  Course course{};      // Against that level.

  Course course_beside(const Decay& waveguide) const {
    Course levels_db;
    for (std::size_t stretch = 0; stretch < kStretches; ++stretch) {
      double power = 0;
      for (std::size_t i = stretch * kInstantsPerStretch; i < (stretch + 1) * kInstantsPerStretch; ++i) {
        power += std::norm(along[i] + static_cast<float>(waveguide[i])) + std::norm(across[i]);
      }
      levels_db[stretch] =
          power_db(power / kInstantsPerStretch + (stretch > 0 ? power_of(levels_db[0] - kCourseDepthDb) : 0));
    }
    return levels_db;
  }
};

double start_db(const Course& course) { return (course[0] + course[1]) / 2; }

std::vector<DonorPartial> partials_of(const NoteDescription& donor, double reference_db) {
  std::vector<std::vector<BeatMode>> beats = beats_by_partial(donor);
  std::vector<DonorPartial> partials(beats.size());
  for (std::size_t k = 0; k < partials.size(); ++k) {
    DonorPartial& partial = partials[k];
    partial.beats = std::move(beats[k]);
    for (const BeatMode& beat : partial.beats) {
      for (std::size_t i = 0; i < kInstants; ++i) {
        const std::complex<double> phasor =
            std::polar(std::exp(static_cast<float>(-beat.decay_per_s * instant_s(i))),
                       static_cast<float>(kTwoPi * beat.offset_hz * instant_s(i)));
        partial.along[i] += std::complex<float>(beat.along * phasor);
        partial.across[i] += std::complex<float>(beat.across * phasor);
      }
    }
    partial.course = partial.course_beside(decay_of(donor, k));
    const double start = start_db(partial.course);
    partial.level_db = donor.partials[k].level_db + donor.level_db - reference_db + start;
    for (double& level_db : partial.course) level_db -= start;
  }
  return partials;
}

struct Expectation {
  double level_db = 0, log_rise = 0, stray_cents = 0;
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
        expected.course[s] += weight * closeness * partials[other].course[s];
      course_weights += weight * closeness;
    }
  }
  expected.level_db /= weights;
  expected.log_rise /= weights;
  expected.stray_cents /= weights;
  for (double& level_db : expected.course) level_db /= course_weights;
  return expected;
}

// Returns the chosen partial and the waveguide's level against the expected one.
std::pair<const DonorPartial*, double> choose(const Expectation& expected, const Decay& waveguide,
                                              std::size_t index,
                                              const std::vector<std::vector<DonorPartial>>& donor_partials) {
  std::pair<const DonorPartial*, double> best{nullptr, 0};
  double least_error = 1e300;
  for (const std::vector<DonorPartial>& partials : donor_partials) {
    for (std::size_t k = index - std::min<std::size_t>(index, kCandidateReach);
         k <= index + kCandidateReach && k < partials.size(); ++k) {
      if (partials[k].beats.size() > expected.most_beats) continue;
      const Course course = partials[k].course_beside(waveguide);
      const double offset_db = start_db(expected.course) - start_db(course);
      double error = 2 * static_cast<double>(expected.most_beats - partials[k].beats.size());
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
  note.beats.clear();
  double total_power = 0;
  for (std::size_t k = 0; k < note.partials.size(); ++k) {
    const Expectation expected = expect(note, k, donors, donor_partials);
    const auto [chosen, offset_db] = choose(expected, decay_of(note, k), k, donor_partials);
    note.partials[k] = {expected.level_db + offset_db, note.partials[k].phase_rad,
                        std::exp(expected.log_rise), expected.stray_cents, note.partials[k].side};
    for (BeatMode beat : chosen->beats) {
      beat.partial = static_cast<int>(k + 1);
      note.beats.push_back(beat);
    }
    total_power += power_of(expected.level_db);
  }
  // Averaging in dB flattens a spectrum's peaks, and the key would be softer than its neighbours.
  for (Partial& partial : note.partials) partial.level_db += wanted_total_db - power_db(total_power);
}

}  // namespace aliquot
