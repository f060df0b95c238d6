#include "design/compile/keyboard.h"

#include <algorithm>
#include <cmath>

#include "design/compile/blend_notes.h"

namespace aliquot {
namespace {

constexpr double kCentsPerOctave = 1200;
constexpr double kWidestCentsFromTrend = 6;
constexpr int kWidestBlendKeys = 18;

struct Neighbours {
  std::size_t nearest, other;
  double share;  // Of the way from the nearest to the other.
};

Neighbours neighbours_of(const std::vector<PianoNote>& notes, int key) {
  const std::size_t above = std::ranges::lower_bound(notes, key, {}, &PianoNote::key) - notes.begin();
  if (above == notes.size()) return {above - 1, above - 1, 0};
  if (above == 0 || notes[above].key == key) return {above, above, 0};
  const double share = 1.0 * (key - notes[above - 1].key) / (notes[above].key - notes[above - 1].key);
  return share <= 0.5 ? Neighbours{above - 1, above, share} : Neighbours{above, above - 1, 1 - share};
}

double cents_off(const PianoNote& note) {
  return kCentsPerOctave * std::log2(note.frequency_hz / equal_tempered_hz(note.key));
}

// The note's tuning, held near the median of it and its neighbours. A steady stretch passes unchanged.
double trend_cents(const std::vector<PianoNote>& notes, std::size_t index) {
  if (notes.size() < 3) return cents_off(notes[index]);
  const std::size_t middle = std::clamp<std::size_t>(index, 1, notes.size() - 2);
  std::array cents{cents_off(notes[middle - 1]), cents_off(notes[middle]), cents_off(notes[middle + 1])};
  std::ranges::sort(cents);
  const double reach = index == middle ? kWidestCentsFromTrend : 3 * kWidestCentsFromTrend;
  return std::clamp(cents_off(notes[index]), cents[1] - reach, cents[1] + reach);
}

double geometric_blend(double first, double second, double share) {
  return std::pow(first + 1e-9, 1 - share) * std::pow(second + 1e-9, share);
}

}  // namespace

double recorded_hz(const PianoDescription& piano, int key) {
  const auto [nearest, other, share] = neighbours_of(piano.notes, key);
  if (piano.notes[nearest].key == key) return piano.notes[nearest].frequency_hz;
  const double cents = std::lerp(trend_cents(piano.notes, nearest), trend_cents(piano.notes, other), share);
  return equal_tempered_hz(key) * std::exp2(cents / kCentsPerOctave);
}

double inharmonicity_at(const PianoDescription& piano, int key) {
  const auto [nearest, other, share] = neighbours_of(piano.notes, key);
  return geometric_blend(piano.notes[nearest].inharmonicity, piano.notes[other].inharmonicity, share);
}

PianoNote note_for_key(const PianoDescription& piano, int key) {
  const auto [nearest_index, other_index, share] = neighbours_of(piano.notes, key);
  const PianoNote &nearest = piano.notes[nearest_index], &other = piano.notes[other_index];
  if (nearest.key == key) return nearest;
  // The next note on either side, if both are near: one alone would pull the blend its way.
  const std::size_t low = std::min(nearest_index, other_index), high = std::max(nearest_index, other_index);
  std::vector<const NoteDescription*> further;
  if (low > 0 && high + 1 < piano.notes.size() &&
      piano.notes[high + 1].key - piano.notes[low - 1].key <= kWidestBlendKeys) {
    further = {&piano.notes[low - 1], &piano.notes[high + 1]};
  }
  const HammerModel &a = nearest.hammer, &b = other.hammer;
  return {
      blend_notes(nearest, other, share, key, further),
      {geometric_blend(a.mass_kg, b.mass_kg, share), geometric_blend(a.felt_force_n, b.felt_force_n, share),
       std::lerp(a.felt_exponent, b.felt_exponent, share),
       geometric_blend(a.string_impedance_kg_s, b.string_impedance_kg_s, share)},
      std::lerp(nearest.strike_position, other.strike_position, share),
      nearest.clatter};
}

}  // namespace aliquot
