#include "design/calibration/piano/noise_fit.h"

#include <algorithm>
#include <cmath>

#include "design/base/input_error.h"
#include "design/calibration/fit/diffuse_basis.h"
#include "design/compile/compile_note.h"
#include "design/math/least_squares.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

// The loudest moment of each noise under the note. Voicing parameters move them from here.
constexpr double kKeyReleaseDb = -36, kDamperFallDb = -34, kPedalDownDb = -32, kPedalUpDb = -29;

// What rings on for longer in such a recording is strings, which the sympathetic bank supplies.
constexpr int kStagesUsed = 4;
constexpr int kSlicesUsed = 8;

using Cells = std::array<MapColumn, kSlicesUsed>;

double loudest_slice(const Cells& cells) {
  double loudest = 1e-30;
  for (const MapColumn& slice : cells) {
    double power = 0;
    for (const double cell : slice) power += cell;
    loudest = std::max(loudest, power);
  }
  return loudest;
}

Cells cells_of(Audio audio) {
  // Noises are short, and the checks on a note's length do not apply.
  for (std::vector<float>& channel : audio.channels)
    channel.resize(channel.size() + static_cast<std::size_t>(audio.rate_hz));
  Take take = prepare_take(std::move(audio), kReferenceVelocity, Ending::kKeepAll);
  const AuditoryMap map = measure_map(take.audio, 100, {});
  Cells cells;
  for (int slice = 0; slice < kSlicesUsed; ++slice) {
    for (int band = 0; band < kMapBands; ++band) cells[slice][band] = std::max(map.cells[slice][band], 0.0);
  }
  return cells;
}

DiffuseBurst fit_burst(const Cells& cells, const DiffuseBasis& basis) {
  DiffuseBurst burst{};
  for (int source = 0; source < kDiffuseBands; ++source) {
    const MapColumn& shares = basis.band_shares[source];
    const int band = static_cast<int>(std::ranges::max_element(shares) - shares.begin());
    double passed = 0, loudest = 1e-30;
    for (const MapColumn& other : basis.band_shares) passed += other[band];
    for (const MapColumn& slice : cells) loudest = std::max(loudest, slice[band]);
    Matrix stages(kSlicesUsed, kStagesUsed);
    std::vector<double> target;
    for (int slice = 0; slice < kSlicesUsed; ++slice) {
      // Half way between relative and absolute error, so that a slow swell keeps its energy.
      const double weight = 1 / std::sqrt(cells[slice][band] + 1e-3 * loudest);
      for (int stage = 0; stage < kStagesUsed; ++stage)
        stages(slice, stage) = weight * passed * basis.time_shares[stage][slice];
      target.push_back(weight * cells[slice][band]);
    }
    const std::vector<double> powers = solve_nonnegative(stages, target, 1e-3);
    for (int stage = 0; stage < kStagesUsed; ++stage)
      burst[stage][source] = static_cast<float>(powers[stage]);
  }
  return burst;
}

}  // namespace

void fit_noises(const NoiseSources& sources, const BoardResponse& board, double note_loudness_db,
                ActionNoises& noises, std::vector<std::string>& notices) {
  const DiffuseBasis basis(board, 100);
  const auto fit = [&](const std::vector<std::function<Audio()>>& recordings, double level_db,
                       DiffuseBurst& burst) {
    Cells sum{};
    bool any = false;
    for (const auto& load : recordings) {
      try {
        const Cells cells = cells_of(load());
        const double scale = 1 / loudest_slice(cells);
        for (int slice = 0; slice < kSlicesUsed; ++slice) {
          for (int band = 0; band < kMapBands; ++band) sum[slice][band] += scale * cells[slice][band];
        }
        any = true;
      } catch (const InputError& error) {
        notices.push_back(std::string("a recording of a noise was skipped: ") + error.what());
      }
    }
    if (any)
      burst = scaled(fit_burst(sum, basis), power_of(note_loudness_db + level_db) / loudest_slice(sum));
  };
  fit(sources.key_release, kKeyReleaseDb, noises.key_release);
  fit(sources.damper_fall, kDamperFallDb, noises.damper_fall);
  fit(sources.pedal_down, kPedalDownDb, noises.pedal_down);
  fit(sources.pedal_up, kPedalUpDb, noises.pedal_up);
}

}  // namespace aliquot
