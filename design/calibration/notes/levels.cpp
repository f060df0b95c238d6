#include "design/calibration/notes/levels.h"

#include <algorithm>
#include <cmath>

#include "design/math/statistics.h"

namespace aliquot {
namespace {

constexpr double kLeastVelocitySpan = 15;
constexpr double kLeastDynamicsDbPerVelocity = 0.06;  // Real instruments give 0.15 to 0.4.
constexpr double kLeastPeakScatterDb = 1;
constexpr std::size_t kLeastKeysForBalance = 8;
constexpr double kBalanceReachKeys = 9;

// Takes near the reference velocity say the most about a key's level.
double weight_of(const TakeAnalysis& take) {
  return 1 / (1 + std::pow((take.velocity - kReferenceVelocity) / 50, 2));
}

// A take that was played harder or softer than its neighbours' of the same velocity would make a step
// in a scale, so each is held near their trend.
void even_out_dynamics(std::span<KeyAnalysis> keys, const std::vector<std::vector<double>>& base_dynamics_db,
                       const std::vector<double>& levels_db) {
  constexpr double kWidestDb = 1.2, kReachKeys = 6;
  std::vector<std::vector<Sample>> excesses_db(keys.size());
  for (std::size_t i = 0; i < keys.size(); ++i) {
    for (std::size_t t = 0; t < keys[i].takes.size(); ++t) {
      const TakeAnalysis& take = keys[i].takes[t];
      excesses_db[i].push_back(
          {take.velocity, take.loudness_db + take.gain_db - levels_db[i] - base_dynamics_db[i][t]});
    }
  }
  for (std::size_t i = 0; i < keys.size(); ++i) {
    for (std::size_t t = 0; t < keys[i].takes.size(); ++t) {
      const Sample& own = excesses_db[i][t];
      std::vector<Sample> others_db;
      for (std::size_t j = 0; j < keys.size(); ++j)
        others_db.push_back({1.0 * keys[j].note.key, interpolate(excesses_db[j], own.x)});
      const double trend_db = trend_at(others_db, keys[i].note.key, kReachKeys);
      keys[i].takes[t].gain_db += std::clamp(own.y, trend_db - kWidestDb, trend_db + kWidestDb) - own.y;
    }
  }
}

Normalisation detect_normalisation(std::span<const KeyAnalysis> keys) {
  std::vector<double> slopes, loudest_peaks_db;
  for (const KeyAnalysis& key : keys) {
    std::vector<Sample> peaks_db;
    for (const TakeAnalysis& take : key.takes) peaks_db.push_back({take.velocity, take.peak_db});
    if (peaks_db.back().x - peaks_db.front().x >= kLeastVelocitySpan)
      slopes.push_back(fit_line(peaks_db).slope);
    loudest_peaks_db.push_back(std::ranges::max(peaks_db, {}, &Sample::y).y);
  }
  if (!slopes.empty() && median(slopes) < kLeastDynamicsDbPerVelocity) return Normalisation::kByFile;
  const double usual_peak_db = median(loudest_peaks_db);
  for (double& peak_db : loudest_peaks_db) peak_db = std::abs(peak_db - usual_peak_db);
  if (keys.size() < 3 || median(loudest_peaks_db) > kLeastPeakScatterDb) return Normalisation::kNone;
  return slopes.empty() ? Normalisation::kByFile : Normalisation::kByKey;
}

std::string describe(Normalisation normalisation, bool has_own_balance) {
  const std::string balance =
      has_own_balance ? "the balance is the one given" : "the balance is the base preset's";
  if (normalisation == Normalisation::kByKey)
    return "the recordings were normalised key by key, so " + balance;
  return "the recordings were normalised file by file, so the dynamics are the base preset's and " + balance;
}

void set_take_gains(std::span<KeyAnalysis> keys, Normalisation normalisation, const BaseLoudness& base,
                    const Curve& balance_db) {
  // Each key's level at the reference velocity, in the base and in the recordings.
  std::vector<Sample> base_db, recorded_db, wanted_db;
  std::vector<std::vector<double>> base_dynamics_db;
  for (const KeyAnalysis& key : keys) {
    std::vector<double> velocities;
    for (const TakeAnalysis& take : key.takes) velocities.push_back(take.velocity);
    velocities.push_back(kReferenceVelocity);
    std::vector<double> dynamics_db = base(key.note.key, velocities);
    base_db.push_back({1.0 * key.note.key, dynamics_db.back()});
    double sum = 0, weights = 0;
    for (std::size_t t = 0; t < key.takes.size(); ++t) {
      dynamics_db[t] -= dynamics_db.back();
      sum += weight_of(key.takes[t]) * (key.takes[t].loudness_db - dynamics_db[t]);
      weights += weight_of(key.takes[t]);
    }
    recorded_db.push_back({1.0 * key.note.key, sum / weights});
    base_dynamics_db.push_back(dynamics_db);
  }
  const bool recordings_tell = normalisation == Normalisation::kNone && keys.size() >= kLeastKeysForBalance;
  for (const auto& [key, level_db] : balance_db) wanted_db.push_back({1.0 * key, level_db});
  if (wanted_db.empty()) wanted_db = recordings_tell ? recorded_db : base_db;

  double offset_db = 0;
  std::vector<double> levels_db;
  for (const Sample& key : base_db)
    offset_db += (key.y - trend_at(wanted_db, key.x, kBalanceReachKeys)) / static_cast<double>(keys.size());
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const double level_db =
        levels_db.emplace_back(trend_at(wanted_db, base_db[i].x, kBalanceReachKeys) + offset_db);
    for (std::size_t t = 0; t < keys[i].takes.size(); ++t) {
      TakeAnalysis& take = keys[i].takes[t];
      take.gain_db =
          level_db - (normalisation == Normalisation::kByFile ? take.loudness_db - base_dynamics_db[i][t]
                                                              : recorded_db[i].y);
    }
  }
  even_out_dynamics(keys, base_dynamics_db, levels_db);
}

}  // namespace

Normalisation level_takes(std::span<KeyAnalysis> keys, const BaseLoudness& base, const Curve& balance_db,
                          std::vector<std::string>& notices) {
  const Normalisation normalisation = detect_normalisation(keys);
  if (normalisation != Normalisation::kNone) notices.push_back(describe(normalisation, !balance_db.empty()));
  set_take_gains(keys, normalisation, base, balance_db);
  return normalisation;
}

}  // namespace aliquot
