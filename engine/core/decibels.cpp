#include "engine/core/decibels.h"

namespace aliquot {

double power_db(double power) { return kDbPerNeper / 2 * std::log(power + 1e-30); }

}  // namespace aliquot
