#pragma once

#include <cmath>
#include <iterator>
#include <map>

namespace aliquot {

/// Values at some MIDI keys or velocities, joined by straight lines and level beyond the ends.
using Curve = std::map<int, double>;

/// The curve's value at `x`, or `if_empty`.
inline double evaluate(const Curve& curve, int x, double if_empty) {
  if (curve.empty()) return if_empty;
  const auto above = curve.lower_bound(x);
  if (above == curve.begin()) return above->second;
  const auto below = std::prev(above);
  if (above == curve.end()) return below->second;
  return std::lerp(below->second, above->second,
                   static_cast<double>(x - below->first) / (above->first - below->first));
}

}  // namespace aliquot
