#include "design/calibration/piano/borrowed_notes.h"

#include <algorithm>
#include <cmath>

#include "design/calibration/measure/take.h"
#include "design/compile/blend_notes.h"
#include "design/compile/keyboard.h"
#include "design/math/statistics.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

// A note still passes for its neighbours this many keys away.
constexpr int kReachKeys = 6;
constexpr int kBorrowedStepKeys = 3;

// What one piano has against another at one key fades to a half over this many keys.
constexpr double kHalfLikenessKeys = 18;

struct Difference {
  int key;
  double octaves, log_inharmonicity, log_decay, loudness_db;
  std::vector<Sample> colour_db;  // Against octaves of frequency.
};

double loudness_of(const PianoNote& note, const LoneKey& player) {
  return loudness_db(player.render(note, std::array{kReferenceVelocity}, 0.5).front());
}

Difference difference_of(const PianoNote& note, const LoneKey& player, const PianoNote& usual,
                         const LoneKey& base_player) {
  const double decay_hz = std::min(2 * note.frequency_hz, note.decay.valid_to_hz);
  Difference difference{note.key,
                        std::log2(note.frequency_hz / usual.frequency_hz),
                        std::log((note.inharmonicity + 1e-6) / (usual.inharmonicity + 1e-6)),
                        std::log(note.decay.decay_rate(decay_hz) / usual.decay.decay_rate(decay_hz)),
                        loudness_of(note, player) - loudness_of(usual, base_player),
                        {}};
  const std::vector<double> own_db = early_levels_db(note), usual_db = early_levels_db(usual);
  for (std::size_t k = 0; k < std::min(own_db.size(), usual_db.size()); ++k) {
    const double frequency_hz = recorded_partial_hz(note, k);
    difference.colour_db.push_back(
        {std::log2(frequency_hz), own_db[k] + player.board().broad_db(frequency_hz) - usual_db[k] -
                                      base_player.board().broad_db(frequency_hz)});
  }
  return difference;
}

}  // namespace

std::vector<PianoNote> borrow_notes(const PianoDescription& base, const LoneKey& base_player,
                                    const std::vector<PianoNote>& recorded, const LoneKey& player) {
  return borrow_notes(base, base_player, recorded, player, 0, kMidiKeys);
}

std::vector<PianoNote> borrow_notes(const PianoDescription& base, const LoneKey& base_player,
                                    const std::vector<PianoNote>& recorded, const LoneKey& player,
                                    int lowest_key, int highest_key) {
  std::vector<Difference> differences;
  std::vector<PianoNote> borrowed;
  for (int key = kLowestPianoKey; key < kLowestPianoKey + kPianoKeys; key += kBorrowedStepKeys) {
    if (key < lowest_key || key > highest_key) continue;
    if (std::ranges::any_of(recorded,
                            [&](const PianoNote& note) { return std::abs(note.key - key) < kReachKeys; }))
      continue;
    for (std::size_t i = differences.size(); i < recorded.size(); ++i) {
      differences.push_back(
          difference_of(recorded[i], player, note_for_key(base, recorded[i].key), base_player));
    }
    const auto expected = [&](auto value_of, double fading) {
      double sum = 0, weights = 0, nearest = 1e9;
      for (const Difference& difference : differences) {
        const double distance = std::abs(difference.key - key);
        sum += value_of(difference) / (distance * distance);
        weights += 1 / (distance * distance);
        nearest = std::min(nearest, distance);
      }
      return sum / weights / (1 + fading * nearest / kHalfLikenessKeys);
    };
    PianoNote note = note_for_key(base, key);
    const double wanted_db =
        loudness_of(note, base_player) + expected([](const Difference& d) { return d.loudness_db; }, 0);
    // The instrument's pitch is the median's, which one sour note does not move.
    std::vector<double> octaves;
    for (const Difference& difference : differences) octaves.push_back(difference.octaves);
    const double ratio = std::exp2(median(octaves));
    note.frequency_hz *= ratio;
    for (Mode& phantom : note.phantoms) phantom.frequency_hz *= ratio;
    note.inharmonicity =
        std::min(0.06, note.inharmonicity *
                           std::exp(expected([](const Difference& d) { return d.log_inharmonicity; }, 1)));
    hasten_decay(note, std::exp(expected([](const Difference& d) { return d.log_decay; }, 1)));
    for (std::size_t k = 0; k < note.partials.size(); ++k) {
      const double frequency_hz = recorded_partial_hz(note, k);
      const double colour_db = expected(
          [&](const Difference& d) { return trend_at(d.colour_db, std::log2(frequency_hz), 0.8); }, 1);
      note.partials[k].level_db += std::clamp(colour_db, -15.0, 10.0) +
                                   base_player.board().broad_db(frequency_hz) -
                                   player.board().broad_db(frequency_hz);
    }
    note.level_db += wanted_db - loudness_of(note, player);
    borrowed.push_back(std::move(note));
  }
  return borrowed;
}

}  // namespace aliquot
