#include "design/instrument/piano_description.h"

#include <algorithm>
#include <cmath>

namespace aliquot {
namespace {

// Below this velocity a real key's hammer barely clears the escapement, and its speed falls steeply.
constexpr double kEscapementVelocity = 20;
constexpr double kEscapementExponent = 1.25;

}  // namespace

double hammer_speed_m_s(const std::vector<HammerSpeed>& points, double velocity) {
  const double knee = std::min(kEscapementVelocity, points.front().velocity);
  const double on_line = std::max(velocity, knee);
  const auto above = std::clamp(std::ranges::upper_bound(points, on_line, {}, &HammerSpeed::velocity),
                                points.begin() + 1, points.end() - 1);
  const HammerSpeed& below = *(above - 1);
  const double share = velocity_share(below.velocity, above->velocity, on_line);
  const double speed_m_s = below.speed_m_s * std::pow(above->speed_m_s / below.speed_m_s, share);
  return std::clamp(speed_m_s, 1e-3, 30.0) * std::pow(velocity / on_line, kEscapementExponent);
}

}  // namespace aliquot
