#include "engine/guitar/fretboard.h"

#include <algorithm>
#include <cstdint>
#include <cstdlib>

namespace aliquot {
namespace {

constexpr int kHighestPosition = 17;
constexpr int kHandSpan = 3;  // From the first finger to the fourth.
constexpr float kNever = Fretboard::kOutOfReach;

// Costs, on the scale of stretching one fret beyond the hand.
constexpr float kPerFretUp = 0.15F;
constexpr float kPerFretShifted = 0.2F;
constexpr float kReseating = 3;
constexpr float kCuttingShort = 20;
constexpr float kLeavingUnseated = 60;

constexpr float kMutedBassString = 2;
constexpr float kMutedInnerString = 4;
constexpr float kFifthInBass = 1.5F;
constexpr float kOtherNoteInBass = 5;
constexpr float kMissingNote = 10;
constexpr float kMissingFifth = 3;
constexpr float kPerFinger = 0.25F;
constexpr float kFingerTooMany = 6;

float stretch(int fret, int position) noexcept {
  return fret <= 0 ? 0 : static_cast<float>(std::max({position - fret, fret - position - kHandSpan, 0}));
}

float cost_on(const Fretboard& fretboard, const Claim& claim, int string, int position,
              float reluctance) noexcept {
  const int fret = fretboard.fret(string, claim.key);
  if (string == claim.string) return 0.3F * stretch(fret, position);
  return fretboard.awkwardness[string][claim.key] + kPerFretUp * static_cast<float>(std::abs(fret)) +
         stretch(fret, position) + reluctance + (claim.string == kNoString ? 0 : kReseating);
}

using Seats = std::array<std::int8_t, Hand::kMostClaims>;

// The cheapest choice of strings for one position of the hand, by dynamic programming over the sets of
// strings taken.
float cheapest_seats(const Fretboard& fretboard, std::span<const Claim> claims,
                     const std::array<float, kGuitarStrings>& reluctance, int position,
                     Seats& seats) noexcept {
  constexpr int kSets = 1 << kGuitarStrings;
  std::array<std::array<std::int8_t, kSets>, Hand::kMostClaims> choices;
  std::array<float, kSets> costs;
  costs.fill(kNever);
  costs[0] = 0;
  for (std::size_t index = 0; index < claims.size(); ++index) {
    const Claim& claim = claims[index];
    const std::array<float, kSets> before = costs;
    choices[index].fill(kNoString);
    for (float& cost : costs) cost += claim.is_new ? kLeavingUnseated : kCuttingShort;
    for (int string = 0; string < kGuitarStrings; ++string) {
      const float cost = cost_on(fretboard, claim, string, position, reluctance[string]);
      for (int taken = 0, bit = 1 << string; cost < kNever && taken < kSets;
           taken = (taken + 1 + bit) & ~bit) {
        if (before[taken] + cost >= costs[taken | bit]) continue;
        costs[taken | bit] = before[taken] + cost;
        choices[index][taken | bit] = static_cast<std::int8_t>(string);
      }
    }
  }
  auto taken = std::ranges::min_element(costs) - costs.begin();
  const float total = costs[taken];
  for (std::size_t index = claims.size(); index-- > 0;) {
    seats[index] = choices[index][taken];
    if (seats[index] != kNoString) taken &= ~(1 << seats[index]);
  }
  return total;
}

class ChordSearch {
 public:
  ChordSearch(const Fretboard& fretboard, const std::bitset<kMidiKeys>& keys) noexcept
      : fretboard_(fretboard) {
    best.fill(-1);
    for (int key = kMidiKeys - 1; key >= 0; --key)
      if (keys[key]) wanted_.set(bass_ = key % 12);
    constexpr int kHighestChordPosition = 9;
    for (position_ = 1; position_ <= kHighestChordPosition; ++position_) extend(0, 0, false);
  }

  std::array<int, kGuitarStrings> best;

 private:
  void extend(int string, float cost, bool has_bass) noexcept {
    if (cost >= best_cost_) return;
    if (string == kGuitarStrings) return judge(cost);
    for (int fret = 0; fret <= position_ + kHandSpan; fret = std::max(fret + 1, position_)) {
      const int key = shape_[string] = fretboard_.open_keys[string] + fret;
      if (!fretboard_.reaches(string, key) || !wanted_[key % 12]) continue;
      const float inversion = has_bass || key % 12 == bass_ ? 0
                              : key % 12 == fifth()         ? kFifthInBass
                                                            : kOtherNoteInBass;
      extend(string + 1, cost + inversion + kPerFretUp * static_cast<float>(fret), true);
    }
    shape_[string] = -1;
    extend(string + 1, cost + (has_bass ? kMutedInnerString : kMutedBassString), has_bass);
  }

  void judge(float cost) noexcept {
    std::bitset<12> missing = wanted_;
    int fingers = 0;
    bool can_barre = true;  // The first finger lies flat from the highest string down to an open one.
    bool has_barre = false;
    for (int string = kGuitarStrings - 1; string >= 0; --string) {
      if (shape_[string] < 0) continue;
      missing.reset(shape_[string] % 12);
      const int fret = fretboard_.fret(string, shape_[string]);
      can_barre &= fret > 0;
      fingers += fret > 0 && !(can_barre && has_barre && fret == position_);
      has_barre |= fret == position_;
    }
    cost += kPerFinger * static_cast<float>(fingers) +
            kFingerTooMany * static_cast<float>(std::max(fingers - 4, 0));
    cost += kMissingNote * static_cast<float>(missing.count());
    if (missing[fifth()] && wanted_.count() > 3) cost += kMissingFifth - kMissingNote;
    if (cost >= best_cost_) return;
    best_cost_ = cost;
    best = shape_;
  }

  int fifth() const noexcept { return (bass_ + 7) % 12; }

  const Fretboard& fretboard_;
  std::bitset<12> wanted_;
  int bass_ = 0;
  int position_ = 1;
  std::array<int, kGuitarStrings> shape_{};
  float best_cost_ = kNever;
};

}  // namespace

void Hand::seat(const Fretboard& fretboard, std::span<Claim> claims,
                const std::array<float, kGuitarStrings>& reluctance) noexcept {
  const int old_position = position_;
  float best_cost = kNever;
  Seats best{}, seats{};
  for (int position = 1; position <= kHighestPosition; ++position) {
    float cost = kPerFretShifted * static_cast<float>(std::abs(position - old_position));
    if (cost < best_cost) cost += cheapest_seats(fretboard, claims, reluctance, position, seats);
    if (cost >= best_cost) continue;
    best_cost = cost;
    best = seats;
    position_ = position;
  }
  for (std::size_t index = 0; index < claims.size(); ++index) claims[index].string = best[index];
}

std::array<int, kGuitarStrings> shape_chord(const Fretboard& fretboard,
                                            const std::bitset<kMidiKeys>& keys) noexcept {
  // A cluster has too many shapes to search in the time of a block, and six strings could not hold it.
  std::bitset<kMidiKeys> lowest;
  std::bitset<12> classes;
  for (int key = 0; key < kMidiKeys && classes.count() < 5; ++key)
    if (keys[key]) lowest.set(key), classes.set(key % 12);
  return ChordSearch(fretboard, lowest).best;
}

}  // namespace aliquot
