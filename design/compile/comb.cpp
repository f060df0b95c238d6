#include "design/compile/comb.h"

#include <cmath>

#include "engine/core/decibels.h"

namespace aliquot {
namespace {

double summed_db(const std::vector<Partial>& partials) {
  double power = 0;
  for (const Partial& partial : partials) power += power_of(partial.level_db);
  return power_db(power);
}

}  // namespace

double Comb::level_db(std::size_t index) const {
  return power_db(std::pow(std::sin(kPi * position * static_cast<double>(index + 1)), 2) + floor_power);
}

void set_total_db(std::vector<Partial>& partials, double total_db) {
  const double change_db = total_db - summed_db(partials);
  for (Partial& partial : partials) partial.level_db += change_db;
}

void move_comb(std::vector<Partial>& partials, const Comb& from, double to_position) {
  const Comb to{.position = to_position, .floor_power = from.floor_power};
  const double before_db = summed_db(partials);
  for (std::size_t k = 0; k < partials.size(); ++k) partials[k].level_db += to.level_db(k) - from.level_db(k);
  set_total_db(partials, before_db);
}

}  // namespace aliquot
