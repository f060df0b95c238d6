#include "design/guitar/guitar_description.h"

#include <algorithm>
#include <cmath>

#include "design/guitar/pluck.h"
#include "design/strings/blend_notes.h"
#include "design/strings/decibels.h"

namespace aliquot {
namespace {

constexpr double kFretsPerString = 2.5;  // The next string differs from this one as much as so many frets do.
constexpr double kFretsToDoubleDecay = 16;
constexpr double kMostInharmonicity = 4e-3;

double distance(const GuitarNote& note, int string, int key) {
  const double strings = std::abs(note.string - string);
  return std::abs(note.key - key) + (kFretsPerString + 0.01) * strings;
}

template <typename Condition>
const GuitarNote* nearest_note(const GuitarDescription& guitar, int string, int key, Condition is_wanted) {
  const GuitarNote* nearest = nullptr;
  for (const GuitarNote& note : guitar.notes)
    if (is_wanted(note) && (nearest == nullptr || distance(note, string, key) < distance(*nearest, string, key))) nearest = &note;
  return nearest;
}

double total_db(const NoteDescription& note) {
  double power = 0;
  for (const double level_db : early_levels_db(note)) power += power_of(level_db);
  return power_db(power);
}

// A shorter string makes more trips a second, and the same finger excites fewer of its partials.
NoteDescription extrapolated(const NoteDescription& from, int key) {
  NoteDescription note = transposed(from, key);
  hasten_decay(note, std::exp2((key - from.key) / kFretsToDoubleDecay));
  for (std::size_t k = 0; k < note.partials.size(); ++k) {
    const double number = static_cast<double>(k + 1);
    note.partials[k].level_db += release_db(number * note.frequency_hz, 1) - release_db(number * from.frequency_hz, 1);
  }
  const double loss_db = total_db(from) - total_db(note);
  for (Partial& partial : note.partials) partial.level_db += loss_db;
  return note;
}

}  // namespace

double GuitarDescription::impedance_kg_s(int string) const {
  return tensions_n[string] / (2 * scale_length_m * equal_tempered_hz(kStandardTuning[string]));
}

int nearest_string(int key) {
  return std::max(static_cast<int>(std::ranges::upper_bound(kStandardTuning, key) - kStandardTuning.begin()) - 1, 0);
}

GuitarNote note_at(const GuitarDescription& guitar, int string, int key) {
  const GuitarNote& nearest = *nearest_note(guitar, string, key, [](const GuitarNote&) { return true; });
  if (nearest.key == key && nearest.string == string) return nearest;
  const GuitarNote* other = nearest_note(guitar, string, key, [&](const GuitarNote& note) { return (note.key - key) * (nearest.key - key) < 0; });
  GuitarNote note{{}, string};
  if (other != nullptr) {
    const double near = distance(nearest, string, key), share = near / (near + distance(*other, string, key));
    note = {blend_notes(nearest, *other, share, key), string};
  } else {
    note = {extrapolated(nearest, key), string};
  }
  // B goes with the inverse square of the length, and as fast with the pitch of a slackened string.
  if (const GuitarNote* own = nearest_note(guitar, string, key, [&](const GuitarNote& any) { return any.string == string; })) {
    const auto frets_from_open = [&](int any_key) { return std::abs(any_key - kStandardTuning[string]); };
    note.inharmonicity = std::min(own->inharmonicity * std::exp2((frets_from_open(key) - frets_from_open(own->key)) / 6.0),
                                  std::max(kMostInharmonicity, own->inharmonicity));
    note.pan = own->pan;
  }
  return note;
}

}  // namespace aliquot
