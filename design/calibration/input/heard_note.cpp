#include "design/calibration/input/heard_note.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <utility>

#include "design/base/text_file.h"
#include "design/instrument/guitar_description.h"
#include "design/instrument/voicing.h"
#include "engine/core/constants.h"

namespace aliquot {
namespace {

// A file name's pitch is accepted if it scores this share of the best one. A pitch far below the true one
// explains all of its partials too, so it must come closer.
constexpr double kPlausibleShare = 0.5, kPlausibleShareBelow = 0.85;

// A soft note of the top octave may be fainter than the undamped strings below it, which its knock wakes.
constexpr int kLowestFaintKey = 97;
constexpr double kPlausibleShareOfFaint = 0.2;

/// How far a piano tuner stretches a key from equal temperament, in semitones, as a rough average.
double usual_stretch(double pitch) {
  return pitch > 69 ? 0.4 * std::pow((pitch - 69) / 39, 3) : -0.2 * std::pow((69 - pitch) / 48, 3);
}

/// How sharp the whole instrument is in semitones, within a quarter tone of `stated`. With nothing stated it
/// may be further flat than sharp, since old instruments sink.
double overall_tuning(std::span<const HeardNote> notes, std::optional<double> stated) {
  constexpr double kSharpest = 0.33;
  std::complex<double> sum = 0.5;
  for (const HeardNote& note : notes) {
    if (note.pitches.empty()) continue;
    const double pitch = note.pitches[0].pitch;
    sum += std::polar(1.0, kTwoPi * (pitch - usual_stretch(pitch) - stated.value_or(0)));
  }
  const double semitones = std::arg(sum) / kTwoPi;
  return stated ? *stated + semitones : semitones > kSharpest ? semitones - 1 : semitones;
}

int nearest_key(double pitch, double tuning) {
  const auto key = static_cast<int>(std::lround(pitch - tuning - usual_stretch(pitch)));
  return std::clamp(key, kLowestPianoKey, kLowestPianoKey + kPianoKeys - 1);
}

bool may_be(const HeardNote& note, int key, double tuning) {
  // The last keys at each end are the hardest to tune.
  const double reach = 0.7 + std::abs(usual_stretch(key));
  return note.pitches.empty() || std::ranges::any_of(note.pitches, [&](const PitchCandidate& candidate) {
           const double share = candidate.pitch < note.pitches[0].pitch - 6 ? kPlausibleShareBelow
                                : key >= kLowestFaintKey && candidate.pitch > note.pitches[0].pitch + 2
                                    ? kPlausibleShareOfFaint
                                    : kPlausibleShare;
           return candidate.score > share * note.pitches[0].score &&
                  std::abs(candidate.pitch - tuning - usual_stretch(key) - key) < reach;
         });
}

/// Within a name's wide reach at the ends of the keyboard, a note may still be its neighbour's. It is if it
/// has the very pitch of a note that is rightly named for that key.
bool is_neighbours(const HeardNote& note, int key, std::span<const HeardNote> notes, int shift,
                   double tuning) {
  constexpr double kSamePitch = 0.25;
  if (note.pitches.empty()) return false;
  const int sounded = nearest_key(note.pitches[0].pitch, tuning);
  return std::abs(sounded - key) == 1 && std::ranges::any_of(notes, [&](const HeardNote& other) {
           return !other.pitches.empty() && std::ranges::count(other.hints.keys, sounded - shift) > 0 &&
                  std::abs(other.pitches[0].pitch - note.pitches[0].pitch) < kSamePitch;
         });
}

/// The interval by which most names miss, as when a library calls middle C "C3".
int common_shift(std::span<const HeardNote> notes, double tuning) {
  std::map<int, int> votes;
  int named = 0;
  for (const HeardNote& note : notes) {
    if (note.hints.keys.empty() || note.pitches.empty()) continue;
    ++named;
    for (const int key : note.hints.keys) ++votes[nearest_key(note.pitches[0].pitch, tuning) - key];
  }
  const auto winner = std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; });
  return winner != votes.end() && winner->second >= 3 && 3 * winner->second >= 2 * named ? winner->first : 0;
}

/// Guitarists name open strings by letter and string number: "E6" is the low E.
void recognise_open_string(HeardNote& note) {
  for (const int named : note.hints.keys) {
    const int string = named / 12 - 1, key = note.source.key;
    if (string >= 1 && string <= kGuitarStrings && named != key && named % 12 == key % 12 &&
        kStandardTuning[kGuitarStrings - string] == key) {
      note.source.string = string;
      note.source.fret = 0;
    }
  }
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

double layer_velocity(int layer, int lowest, int highest) {
  constexpr int kMostLayers = 32;
  if (highest > kMostLayers) return std::clamp(layer, 1, 127);
  if (lowest == highest) return kReferenceVelocity;
  const int first = std::min(lowest, 1), count = highest - first + 1;
  const double margin =
      1.0 / count;  // A library with few layers is assumed not to reach the softest and loudest velocities.
  return std::round(std::lerp(16 + 70 * margin, 127 - 45 * margin, (layer - first) / (count - 1.0)));
}

/// Amplitude goes roughly with the square of velocity. A key's only note is compared with its neighbours,
/// which differ by a few dB however evenly they were played.
double loudness_velocity(const HeardNote& note, std::span<const HeardNote> notes) {
  constexpr int kNeighbourKeys = 6;
  constexpr double kUnevennessDb = 4;
  std::vector<double> same_key, near;
  for (const HeardNote& other : notes) {
    if (other.source.key == note.source.key) same_key.push_back(other.level_db);
    if (std::abs(other.source.key - note.source.key) <= kNeighbourKeys) near.push_back(other.level_db);
  }
  double louder_db = note.level_db - median(same_key.size() > 1 ? same_key : near);
  if (same_key.size() == 1) louder_db -= std::clamp(louder_db, -kUnevennessDb, kUnevennessDb);
  // A wide range is moved down so that its loudest note still has a velocity of its own.
  const double headroom_db = 40 * std::log10(124 / kReferenceVelocity);
  if (same_key.size() > 1)
    louder_db -= std::max(0.0, std::ranges::max(same_key) - median(same_key) - headroom_db);
  return std::clamp(std::round(kReferenceVelocity * std::pow(10, louder_db / 40)), 10.0, 127.0);
}

}  // namespace

void settle_keys(std::span<HeardNote> notes, std::vector<std::string>& notices) {
  settle_keys(notes, 0, notices);
}

void settle_keys(std::span<HeardNote> notes, double a4_hz, std::vector<std::string>& notices) {
  constexpr double kUsualTuningReach = 0.3;
  double tuning =
      overall_tuning(notes, a4_hz > 0 ? std::optional(12 * std::log2(a4_hz / 440)) : std::nullopt);
  int shift = common_shift(notes, tuning);
  // Nobody misnames every note by a semitone: the instrument is tuned so.
  if (std::abs(shift) == 1 && a4_hz <= 0) tuning += std::exchange(shift, 0);
  const bool is_detuned = std::abs(tuning) > kUsualTuningReach;
  if (is_detuned && a4_hz <= 0) {
    notices.push_back(fmt::format(
        "the instrument seems to be {:.0f} cents {}, with A4 at {:.0f} Hz; --pitch states another",
        100 * std::abs(tuning), tuning < 0 ? "flat" : "sharp", 440 * std::exp2(tuning / 12)));
  }
  if (shift != 0) {
    notices.push_back(fmt::format("the notes sound {} {} than they are named; going by the sound",
                                  std::abs(shift) == 12 ? "an octave" : counted(std::abs(shift), "semitone"),
                                  shift > 0 ? "higher" : "lower"));
  }
  for (HeardNote& note : notes) {
    note.source.detuning_cents = is_detuned ? 100 * tuning : 0;
    note.source.string = note.hints.string;
    note.source.fret = note.hints.fret;
    const auto named = std::ranges::find_if(note.hints.keys, [&](int key) {
      return may_be(note, key + shift, tuning) && !is_neighbours(note, key + shift, notes, shift, tuning);
    });
    if (named != note.hints.keys.end()) {
      note.source.key = std::clamp(*named + shift, 0, kMidiKeys - 1);
      continue;
    }
    note.source.key = nearest_key(note.pitches[0].pitch, tuning);
    if (note.hints.keys.empty() || std::ranges::count(note.hints.keys, note.source.key) > 0) continue;
    notices.push_back(fmt::format("{} is named {} but sounds {}; going by the sound", note.source.name,
                                  key_name(note.hints.keys.back()), key_name(note.source.key)));
    if (note.source.string == 0) recognise_open_string(note);
  }
}

void settle_velocities(std::span<HeardNote> notes, std::vector<std::string>& notices) {
  std::vector<int> layers;
  for (const HeardNote& note : notes) {
    if (note.hints.layer) layers.push_back(*note.hints.layer);
  }
  std::ranges::sort(layers);
  int by_loudness = 0;
  for (HeardNote& note : notes) {
    by_loudness += !note.hints.velocity && !note.hints.layer;
    note.source.velocity = note.hints.velocity ? *note.hints.velocity
                           : note.hints.layer
                               ? layer_velocity(*note.hints.layer, layers.front(), layers.back())
                               : loudness_velocity(note, notes);
  }
  if (by_loudness > 0)
    notices.push_back(
        fmt::format("no velocity is stated for {}; going by loudness", counted(by_loudness, "note")));
}

}  // namespace aliquot
