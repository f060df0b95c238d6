#include "design/compile/blend_notes.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "design/compile/blend_partials.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

// Modes this near the string's own range belong to it (its duplex, say) rather than to the body.
constexpr double kStringBorneAboveShareOfPitch = 0.85;
constexpr double kStringBorneBelowDecayPerS = 7;
constexpr int kPartialsThatSetTheDecay = 6;

// The nearest described notes predict a key only a little better than the next ones do.
constexpr double kWeightOfFurtherNote = 0.13;
constexpr double kTrustInNearness = 0.6;

TouchGainsDb knock_energies_db(const NoteDescription& note) {
  TouchGainsDb energies{};
  for (const Mode& mode : note.knock) {
    energies[std::lround(touch_band_position(4 * mode.frequency_hz))] +=
        static_cast<float>((std::norm(mode.left) + std::norm(mode.right)) / mode.decay_per_s);
  }
  for (float& energy : energies) energy = static_cast<float>(power_db(energy + 1e-14) + note.level_db);
  return energies;
}

double mean_log_decay(const NoteDescription& note) {
  double sum = 0, weights = 0;
  for (int number = 1; number <= kPartialsThatSetTheDecay; ++number) {
    const double frequency_hz = stiff_partial_hz(note.frequency_hz, note.inharmonicity, number);
    if (number > 1 && frequency_hz > note.decay.valid_to_hz) break;
    sum += std::log(note.decay.decay_rate(frequency_hz)) / number;
    weights += 1.0 / number;
  }
  return sum / weights;
}

void blend_knock(NoteDescription& note, std::span<const Donor> donors) {
  const TouchGainsDb own_db = knock_energies_db(note);
  std::array<double, kTouchBands> change_db{};
  for (const Donor& donor : donors) {
    const TouchGainsDb donor_db = knock_energies_db(*donor.note);
    for (int band = 0; band < kTouchBands; ++band)
      change_db[band] += donor.weight * std::clamp(donor_db[band] - own_db[band], -10.0F, 10.0F);
  }
  for (Mode& mode : note.knock) {
    const double gain = amplitude_of(change_db[std::lround(touch_band_position(4 * mode.frequency_hz))]);
    mode.left *= gain;
    mode.right *= gain;
  }
}

// Amplitudes are averaged: a mean of powers follows the noisiest donor, and one of dB the quietest.
void blend_diffuse(NoteDescription& note, std::span<const Donor> donors) {
  for (int band = 0; band < kDiffuseBands; ++band) {
    double wanted = 0, mean_power = 1e-30;
    for (int stage = 0; stage < kDiffuseStages; ++stage) note.diffuse[stage][band] = 0;
    for (const Donor& donor : donors) {
      double energy = 0;
      for (int stage = 0; stage < kDiffuseStages; ++stage) {
        const double power =
            donor.note->diffuse[stage][band] * power_of(donor.note->level_db - note.level_db);
        note.diffuse[stage][band] += static_cast<float>(donor.weight * power);
        energy += power * kDiffuseT60s[stage];
      }
      wanted += donor.weight * std::sqrt(energy);
      mean_power += donor.weight * energy;
    }
    for (int stage = 0; stage < kDiffuseStages; ++stage)
      note.diffuse[stage][band] *= static_cast<float>(wanted * wanted / mean_power);
  }
}

}  // namespace

void hasten_decay(NoteDescription& note, double factor) {
  for (double& coefficient : note.decay.coefficients) coefficient *= factor;
  for (BeatMode& beat : note.beats) beat.decay_per_s *= factor;
  for (Mode& phantom : note.phantoms) phantom.decay_per_s *= factor;
}

NoteDescription transposed(NoteDescription note, int key) {
  const double ratio = std::exp2((key - note.key) / 12.0);
  for (Mode& mode : note.knock) {
    if (mode.frequency_hz > kStringBorneAboveShareOfPitch * note.frequency_hz &&
        mode.decay_per_s < kStringBorneBelowDecayPerS) {
      mode.frequency_hz *= ratio;
    }
  }
  note.key = key;
  note.frequency_hz *= ratio;
  note.decay.valid_to_hz *= ratio;
  for (std::size_t term = 0; term < note.decay.coefficients.size(); ++term) {
    note.decay.coefficients[term] /= std::pow(ratio, 2.0 * static_cast<double>(term));
  }
  for (BeatMode& beat : note.beats) beat.offset_hz *= ratio;
  for (Mode& phantom : note.phantoms) phantom.frequency_hz *= ratio;
  for (Mode& mode : note.attack) mode.frequency_hz *= ratio;
  return note;
}

TouchCurve blend_touch(const TouchCurve& first, const TouchCurve& second, double share) {
  std::set<float> velocities;
  for (const TouchPoint& point : first) velocities.insert(point.velocity);
  for (const TouchPoint& point : second) velocities.insert(point.velocity);
  TouchCurve curve;
  for (const float velocity : velocities) {
    TouchPoint point{velocity, touch_at(first, velocity)};
    const TouchGainsDb other_db = touch_at(second, velocity);
    for (int band = 0; band < kTouchBands; ++band) {
      point.gains_db[band] = std::lerp(point.gains_db[band], other_db[band], static_cast<float>(share));
    }
    curve.push_back(point);
  }
  return curve;
}

NoteDescription blend_notes(const NoteDescription& nearest, const NoteDescription& other, double share,
                            int key, std::span<const NoteDescription* const> further) {
  const double near_weight = 1 - kWeightOfFurtherNote * static_cast<double>(further.size());
  const double other_share = std::lerp(0.5, share, kTrustInNearness);
  std::vector<Donor> donors{{&nearest, near_weight * (1 - other_share)}, {&other, near_weight * other_share}};
  for (const NoteDescription* note : further) donors.push_back({note, kWeightOfFurtherNote});

  NoteDescription note = transposed(nearest, key);
  note.inharmonicity =
      std::pow(nearest.inharmonicity + 1e-9, 1 - share) * std::pow(other.inharmonicity + 1e-9, share);
  note.pan = std::lerp(nearest.pan, other.pan, share);
  double log_decay = 0, weights = 0;
  for (const Donor& donor : donors) {
    log_decay += donor.weight * mean_log_decay(*donor.note);
    weights += donor.weight;
    note.touch = blend_touch(note.touch, donor.note->touch, donor.weight / weights);
    note.knock_touch = blend_touch(note.knock_touch, donor.note->knock_touch, donor.weight / weights);
  }
  hasten_decay(note, std::exp(log_decay - mean_log_decay(nearest)));
  if (std::ranges::any_of(donors, [](const Donor& donor) { return donor.note->partials.empty(); })) {
    note.level_db = std::lerp(nearest.level_db, other.level_db, share);
    return note;
  }
  blend_partials(note, donors);
  blend_knock(note, donors);
  blend_diffuse(note, donors);
  return note;
}

}  // namespace aliquot
