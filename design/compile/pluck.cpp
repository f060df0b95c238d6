#include "design/compile/pluck.h"

#include <cmath>

#include "design/compile/blend_notes.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr double kDbPerDecadeOfVelocity = 30;
constexpr double kReleaseCornerHz = 1500;
constexpr double kQuicknessPerStrength = 0.3;  // As an exponent: a string drawn further slides off faster.
constexpr double kOctavesPerHardness = 1.3;

// The finger's width and the bridge's give keep the comb's nulls this shallow.
constexpr double kPluckCombFloorPower = 0.03;

constexpr double kPlainPluckTotalDb = -17;
constexpr double kPlainPluckTopHz = 10000;

double comb_db(double position, std::size_t index) {
  return power_db(std::pow(std::sin(kPi * position * static_cast<double>(index + 1)), 2) +
                  kPluckCombFloorPower);
}

double total_db(const std::vector<Partial>& partials) {
  double power = 0;
  for (const Partial& partial : partials) power += power_of(partial.level_db);
  return power_db(power);
}

void set_total_db(std::vector<Partial>& partials, double wanted_db) {
  const double change_db = wanted_db - total_db(partials);
  for (Partial& partial : partials) partial.level_db += change_db;
}

}  // namespace

double pluck_strength_db(double velocity) {
  return kDbPerDecadeOfVelocity * std::log10(velocity / kReferenceVelocity);
}

double release_db(double frequency_hz, double quickness) {
  return -power_db(1 + std::pow(frequency_hz / (kReleaseCornerHz * quickness), 2));
}

double pluck_db(double velocity, double hardness, double frequency_hz) {
  const double strength_db = pluck_strength_db(velocity);
  const double quickness =
      amplitude_of(kQuicknessPerStrength * strength_db) * std::exp2(kOctavesPerHardness * hardness);
  return strength_db + release_db(frequency_hz, quickness) - release_db(frequency_hz, 1);
}

TouchCurve pluck_touch(const TouchCurve& measured, double hardness, double dynamic_range, bool is_knock) {
  TouchCurve grid;
  for (const float velocity : {1, 3, 6, 10, 16, 24, 34, 48, 64, 84, 104, 127}) grid.push_back({velocity});
  TouchCurve curve = blend_touch(measured, grid, 0);
  const TouchGainsDb pivot_db = touch_at(measured, kReferenceVelocity);
  for (TouchPoint& point : curve) {
    const double velocity = std::max(point.velocity, 1.0F);
    for (int band = 0; band < kTouchBands; ++band) {
      const double frequency_hz = kLowestTouchBandHz * std::exp2(band),
                   neutral_db = pluck_db(velocity, 0, frequency_hz);
      const double gain_db = point.gains_db[band] + (is_knock ? pluck_strength_db(velocity) : neutral_db);
      point.gains_db[band] = static_cast<float>(std::lerp(pivot_db[band], gain_db, dynamic_range) +
                                                pluck_db(velocity, hardness, frequency_hz) - neutral_db);
    }
  }
  return curve;
}

std::vector<Partial> plain_pluck_partials(const NoteDescription& note, double position) {
  std::vector<Partial> partials;
  for (std::size_t k = 0;; ++k) {
    const double number = static_cast<double>(k + 1),
                 frequency_hz = stiff_partial_hz(note.frequency_hz, note.inharmonicity, number);
    if (k > 1 && frequency_hz > kPlainPluckTopHz) break;
    const double sign_rad = std::sin(kPi * position * number) < 0 ? kPi : 0;
    partials.push_back(
        {comb_db(position, k) - amplitude_db(number) + release_db(frequency_hz, 1), sign_rad, 0.002});
  }
  set_total_db(partials, kPlainPluckTotalDb);
  return partials;
}

void move_pluck(NoteDescription& note, double from_position, double to_position) {
  const double before_db = total_db(note.partials);
  for (std::size_t k = 0; k < note.partials.size(); ++k)
    note.partials[k].level_db += comb_db(to_position, k) - comb_db(from_position, k);
  set_total_db(note.partials, before_db);
}

}  // namespace aliquot
