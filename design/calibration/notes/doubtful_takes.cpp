#include "design/calibration/notes/doubtful_takes.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/calibration/measure/usual_decay.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

// A take's fall is measured from the slice at 0.05 s to that at 1 s, or to its last.
constexpr int kFallFromSlice = 2, kFallUntilSlice = 9;

// Sound keys of one instrument differ by up to a factor of 2.
constexpr double kDoubtfulFallRatio = 2.5, kDoubtfulExcessDbPerS = 24;
constexpr double kDoubtfulStiffnessRatio = 12, kLeastTellingInharmonicity = 1e-4;
constexpr std::size_t kNeighboursAsked = 4;

double slice_middle_s(int slice) { return (kSliceEdgesS[slice] + kSliceEdgesS[slice + 1]) / 2; }

int last_slice_of(const TakeAnalysis& take) {
  int slice = kFallUntilSlice;
  while (slice > kFallFromSlice && take.map.cells[slice][0] < 0) --slice;
  return slice;
}

double fall_db(const TakeAnalysis& take, int until_slice) {
  const auto level_db = [&](int slice) {
    return power_db(std::accumulate(take.map.cells[slice].begin(), take.map.cells[slice].end(), 0.0));
  };
  return level_db(kFallFromSlice) - level_db(until_slice);
}

/// What the take's own partials would lose if they died as the usual note's do.
double usual_fall_db(const KeyAnalysis& key, const TakeAnalysis& take, const UsualDecay& usual,
                     int until_slice) {
  double early = 1e-30, late = 1e-30;
  for (std::size_t k = 0; k < take.map.partial_powers.size(); ++k) {
    const std::vector<Sample> course_db = usual.course_db(key.found_partials[k].frequency_hz);
    early += take.map.partial_powers[k] * power_of(interpolate(course_db, slice_middle_s(kFallFromSlice)));
    late += take.map.partial_powers[k] * power_of(interpolate(course_db, slice_middle_s(until_slice)));
  }
  return power_db(early / late);
}

std::vector<std::size_t> neighbours_of(std::span<const KeyAnalysis> keys, std::size_t index) {
  std::vector<std::size_t> others;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (i != index) others.push_back(i);
  }
  std::ranges::stable_sort(others, {},
                           [&](std::size_t i) { return std::abs(keys[i].note.key - keys[index].note.key); });
  others.resize(std::min(others.size(), kNeighboursAsked));
  return others;
}

bool lacks_stiffness(std::span<const KeyAnalysis> keys, std::span<const NoteDescription> usual,
                     std::size_t index) {
  const auto share_of_usual = [&](std::size_t i) {
    return keys[i].note.inharmonicity / (usual[i].inharmonicity + 1e-9);
  };
  std::vector<double> shares;
  for (const std::size_t other : neighbours_of(keys, index)) shares.push_back(share_of_usual(other));
  return keys[index].takes.size() == 1 && usual[index].inharmonicity > kLeastTellingInharmonicity &&
         kDoubtfulStiffnessRatio * share_of_usual(index) < std::min(1.0, median(shares));
}

}  // namespace

std::vector<DoubtfulTake> find_doubtful_takes(std::span<const KeyAnalysis> keys,
                                              std::span<const NoteDescription> usual) {
  std::vector<DoubtfulTake> doubtful;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (lacks_stiffness(keys, usual, i)) {
      doubtful.push_back(
          {keys[i].takes[0].source, "its partials are not those of a string like its neighbours"});
      continue;
    }
    const UsualDecay usual_decay(usual.subspan(i, 1));
    for (const TakeAnalysis& take : keys[i].takes) {
      const int until = last_slice_of(take);
      std::vector<double> others_db;
      for (const std::size_t other : neighbours_of(keys, i)) {
        for (const TakeAnalysis& any : keys[other].takes) {
          if (last_slice_of(any) >= until) others_db.push_back(fall_db(any, until));
        }
      }
      // With nothing else to go by, this may just be a very different instrument.
      if (others_db.empty() || until == kFallFromSlice) continue;
      const double span_s = slice_middle_s(until) - slice_middle_s(kFallFromSlice),
                   own_db = fall_db(take, until);
      const double expected_db =
          std::max(median(others_db), usual_fall_db(keys[i], take, usual_decay, until));
      if (own_db < std::max(kDoubtfulFallRatio * expected_db, expected_db + kDoubtfulExcessDbPerS * span_s))
        continue;
      doubtful.push_back(
          {take.source, fmt::format("it falls {:.0f} dB in {:.1f} s where {:.0f} is usual, like a "
                                    "muted string or a release",
                                    own_db, span_s, expected_db)});
    }
  }
  return doubtful;
}

}  // namespace aliquot
