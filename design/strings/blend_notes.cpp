#include "design/strings/blend_notes.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "design/strings/decibels.h"

namespace aliquot {
namespace {

// Modes this near the string's own range belong to it (its duplex, say) rather than to the body.
constexpr double kStringBorneAboveShareOfPitch = 0.85;
constexpr double kStringBorneBelowDecayPerS = 7;
constexpr int kPartialsThatSetTheDecay = 6;

double total_db(const std::vector<double>& levels_db) {
  double power = 0;
  for (const double level_db : levels_db) power += power_of(level_db);
  return power_db(power);
}

double energy(const std::vector<Mode>& modes) {
  double sum = 1e-30;
  for (const Mode& mode : modes) sum += (std::norm(mode.left) + std::norm(mode.right)) / mode.decay_per_s;
  return sum;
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

void blend_partial_levels(NoteDescription& note, const std::vector<double>& own_db,
                          std::vector<double> other_db, double offset_db, double share) {
  if (own_db.empty() || other_db.empty()) {
    note.level_db += share * offset_db;
    return;
  }
  const double wanted_total_db = std::lerp(total_db(own_db), total_db(other_db) + offset_db, share);
  std::vector<double> wanted_db = own_db;
  for (std::size_t k = 0; k < std::min(own_db.size(), other_db.size()); ++k) {
    // A partial that one recording lacks altogether says little about its neighbours.
    wanted_db[k] += share * std::clamp(other_db[k] + offset_db - own_db[k], -20.0, 20.0);
  }
  const double missing_db = wanted_total_db - total_db(wanted_db);
  const std::vector<double> present_db = early_levels_db(note);
  for (std::size_t k = 0; k < own_db.size(); ++k)
    note.partials[k].level_db += wanted_db[k] + missing_db - present_db[k];
}

void blend_knock(NoteDescription& note, const NoteDescription& other, double offset_db, double share) {
  const double ratio =
      std::clamp(energy(other.knock) * power_of(offset_db) / energy(note.knock), 0.01, 100.0);
  for (Mode& mode : note.knock) {
    mode.left *= std::pow(ratio, share / 2);
    mode.right *= std::pow(ratio, share / 2);
  }
  for (int stage = 0; stage < kDiffuseStages; ++stage) {
    for (int band = 0; band < kDiffuseBands; ++band) {
      float& power = note.diffuse[stage][band];
      power =
          static_cast<float>(std::lerp(1.0 * power, other.diffuse[stage][band] * power_of(offset_db), share));
    }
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
                            int key) {
  NoteDescription note = transposed(nearest, key);
  const double offset_db = other.level_db - nearest.level_db;
  note.inharmonicity =
      std::pow(nearest.inharmonicity + 1e-9, 1 - share) * std::pow(other.inharmonicity + 1e-9, share);
  note.pan = std::lerp(nearest.pan, other.pan, share);
  hasten_decay(note, std::exp(share * (mean_log_decay(other) - mean_log_decay(nearest))));
  blend_partial_levels(note, early_levels_db(nearest), early_levels_db(other), offset_db, share);
  blend_knock(note, other, offset_db, share);
  note.touch = blend_touch(nearest.touch, other.touch, share);
  note.knock_touch = blend_touch(nearest.knock_touch, other.knock_touch, share);
  return note;
}

}  // namespace aliquot
