#pragma once

#include <cstddef>
#include <vector>

namespace aliquot {

/// A sound in memory. All channels have the same length; full scale is 1.
struct Audio {
  double rate_hz = 0;
  std::vector<std::vector<float>> channels;

  std::size_t frames() const { return channels.empty() ? 0 : channels.front().size(); }
  double seconds() const { return static_cast<double>(frames()) / rate_hz; }
};

}  // namespace aliquot
