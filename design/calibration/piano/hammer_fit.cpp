#include "design/calibration/piano/hammer_fit.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "design/base/parallel_for.h"
#include "design/compile/compile_key.h"
#include "design/compile/partial_taps.h"
#include "design/math/statistics.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr double kRateHz = 48000;
constexpr double kLeastKnotStep = 7;
constexpr double kLeastSpeedDbPerVelocity = 0.06;
constexpr double kLowPartialsBelowHz = 450;
constexpr double kLeastVelocitySpan = 15;

// From 3 up, the pulse's spectrum has nulls, and a partial would get softer as a harder blow moved one onto
// it.
constexpr std::array kExponents = {2.0, 2.3, 2.55, 2.75};

constexpr std::size_t kMostPartials = 48;

// The felt is searched by how long a reference blow takes to compress it, which hardly depends on the
// exponent.
constexpr int kRiseSteps = 12;
constexpr double kShortestRiseS = 0.08e-3, kRiseStepRatio = 1.25;

// Felt bounces off a string that yields slowly against it, which makes nulls as well. So the string's
// impedance is an effective one, lowered until the hammer takes this many rises to slow down.
constexpr double kLeastRisesToSlowDown = 2.2;

HammerModel with_felt(HammerModel hammer, double exponent, double rise_s, double speed_m_s) {
  hammer.string_impedance_kg_s =
      std::clamp(hammer.mass_kg / (2 * kLeastRisesToSlowDown * rise_s), 0.5, hammer.string_impedance_kg_s);
  hammer.felt_exponent = exponent;
  hammer.felt_force_n =
      2 * hammer.string_impedance_kg_s * speed_m_s / std::pow(1000 * speed_m_s * rise_s, exponent);
  return hammer;
}

// The mean absolute error left once each partial and each take has been given its own level.
double felt_error_db(const KeyAnalysis& key, const HammerModel& hammer,
                     const std::vector<HammerSpeed>& speeds) {
  std::vector<double> frequencies_hz;
  for (const FoundPartial& partial : key.found_partials) {
    if (frequencies_hz.size() < kMostPartials) frequencies_hz.push_back(partial.frequency_hz);
  }
  std::vector<std::vector<double>> misses, weights;
  for (const TakeAnalysis& take : key.takes) {
    std::vector<double>& miss = misses.emplace_back(
        hammer_spectrum_db(hammer, hammer_speed_m_s(speeds, take.velocity), frequencies_hz));
    std::vector<double>& weight = weights.emplace_back();
    const double floor = std::ranges::max(take.map.partial_powers) * power_of(-55);
    for (std::size_t k = 0; k < miss.size(); ++k) {
      const double power = take.map.partial_powers[k];
      miss[k] -= power_db(power);
      weight.push_back(power > std::max(floor, 20 * take.partial_hiss[k])
                           ? 1 / std::sqrt(static_cast<double>(k + 1))
                           : 1e-9);
    }
  }
  const auto centre = [](std::size_t count, const auto& miss, const auto& weight) {
    double sum = 0, total = 0;
    for (std::size_t i = 0; i < count; ++i) {
      sum += weight(i) * miss(i);
      total += weight(i);
    }
    for (std::size_t i = 0; i < count; ++i) miss(i) -= sum / total;
  };
  for (int pass = 0; pass < 4; ++pass) {
    for (std::size_t k = 0; k < frequencies_hz.size(); ++k) {
      centre(
          misses.size(), [&](std::size_t t) -> double& { return misses[t][k]; },
          [&](std::size_t t) { return weights[t][k]; });
    }
    for (std::size_t t = 0; t < misses.size(); ++t) {
      centre(
          frequencies_hz.size(), [&](std::size_t k) -> double& { return misses[t][k]; },
          [&](std::size_t k) { return weights[t][k]; });
    }
  }
  double error = 0, total = 0;
  for (std::size_t t = 0; t < misses.size(); ++t) {
    for (std::size_t k = 0; k < frequencies_hz.size(); ++k) {
      error += weights[t][k] * std::abs(misses[t][k]);
      total += weights[t][k];
    }
  }
  return error / total;
}

std::vector<Sample> low_partial_levels_db(const KeyAnalysis& key) {
  std::vector<Sample> levels_db;
  for (const TakeAnalysis& take : key.takes) {
    double power = take.map.partial_powers.front();
    for (std::size_t k = 1;
         k < key.found_partials.size() && key.found_partials[k].frequency_hz < kLowPartialsBelowHz; ++k) {
      power += take.map.partial_powers[k];
    }
    if (levels_db.empty() || take.velocity > levels_db.back().x)
      levels_db.push_back({take.velocity, power_db(power) + take.gain_db});
  }
  return levels_db;
}

}  // namespace

std::vector<double> hammer_spectrum_db(const HammerModel& hammer, double speed_m_s,
                                       std::span<const double> frequencies_hz) {
  std::vector<double> values;
  for (const double frequency_hz : frequencies_hz) values.push_back(kTwoPi * frequency_hz / kRateHz);
  const std::vector<std::complex<double>> spectrum =
      spectrum_at(hammer_impulses(hammer, speed_m_s, kRateHz), values);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = power_db(std::norm(spectrum[i]));
  return values;
}

std::vector<HammerSpeed> fit_hammer_speeds(std::span<const KeyAnalysis> keys,
                                           const std::vector<HammerSpeed>& usual) {
  std::vector<std::vector<Sample>> levels_db;
  std::set<double> velocities;
  for (const KeyAnalysis& key : keys) {
    // In the treble even the first partial lies where the felt, not the speed alone, sets its level.
    if (key.note.frequency_hz < 2 * kLowPartialsBelowHz) levels_db.push_back(low_partial_levels_db(key));
    for (const TakeAnalysis& take : key.takes) velocities.insert(take.velocity);
  }
  const double softest = *velocities.begin(), loudest = *velocities.rbegin();
  for (const HammerSpeed& point : usual) {
    if (point.velocity < softest - kLeastKnotStep || point.velocity > loudest + kLeastKnotStep)
      velocities.insert(point.velocity);
  }
  std::vector<HammerSpeed> speeds{{*velocities.begin(), 1}};
  for (const double velocity : velocities) {
    const double from = speeds.back().velocity;
    if (velocity < from + kLeastKnotStep) continue;
    std::vector<double> growths_db;
    for (const std::vector<Sample>& key : levels_db) {
      if (key.front().x <= from && key.back().x >= velocity)
        growths_db.push_back(interpolate(key, velocity) - interpolate(key, from));
    }
    const double usual_db = amplitude_db(hammer_speed_m_s(usual, velocity) / hammer_speed_m_s(usual, from));
    const double growth_db = growths_db.size() < 3
                                 ? usual_db
                                 : std::max(median(growths_db), kLeastSpeedDbPerVelocity * (velocity - from));
    speeds.push_back({velocity, speeds.back().speed_m_s * amplitude_of(growth_db)});
  }
  if (speeds.size() < 2) return usual;
  const double scale =
      hammer_speed_m_s(usual, kReferenceVelocity) / hammer_speed_m_s(speeds, kReferenceVelocity);
  for (HammerSpeed& point : speeds) point.speed_m_s = std::clamp(point.speed_m_s * scale, 0.01, 15.0);
  return speeds;
}

void fit_felt(std::span<const KeyAnalysis> keys, const std::vector<HammerSpeed>& speeds,
              std::span<HammerModel> hammers) {
  const double reference_m_s = hammer_speed_m_s(speeds, kReferenceVelocity);
  struct Best {
    double error_db = 0, log_rise_s = 0;
  };
  std::vector<std::array<Best, kExponents.size()>> bests(keys.size());
  const auto tells = [&](std::size_t i) {
    return keys[i].takes.back().velocity - keys[i].takes.front().velocity >= kLeastVelocitySpan;
  };
  parallel_for(keys.size(), [&](std::size_t i) {
    for (std::size_t e = 0; e < kExponents.size() && tells(i); ++e) {
      for (int step = 0; step < kRiseSteps; ++step) {
        const double rise_s = kShortestRiseS * std::pow(kRiseStepRatio, step);

        const double error_db =
            felt_error_db(keys[i], with_felt(hammers[i], kExponents[e], rise_s, reference_m_s), speeds);
        if (step == 0 || error_db < bests[i][e].error_db) bests[i][e] = {error_db, std::log(rise_s)};
      }
    }
  });
  std::array<double, kExponents.size()> totals{};
  for (const auto& key : bests) {
    for (std::size_t e = 0; e < kExponents.size(); ++e) totals[e] += key[e].error_db;
  }
  const std::size_t exponent = std::ranges::min_element(totals) - totals.begin();
  std::vector<Sample> log_rises;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (tells(i)) log_rises.push_back({1.0 * keys[i].note.key, bests[i][exponent].log_rise_s});
  }
  for (std::size_t i = 0; i < keys.size() && !log_rises.empty(); ++i) {
    hammers[i] = with_felt(hammers[i], kExponents[exponent],
                           std::exp(trend_at(log_rises, keys[i].note.key, 10)), reference_m_s);
  }
}

}  // namespace aliquot
