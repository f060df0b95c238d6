#include "design/body/poles.h"

#include <algorithm>
#include <cmath>

#include "engine/constants.h"

namespace aliquot {

std::vector<Pole> poles_at(std::span<const double> frequencies_hz) {
  std::vector<Pole> poles;
  for (std::size_t i = 0; i < frequencies_hz.size(); ++i) {
    const std::size_t below = i == 0 ? 0 : i - 1, above = std::min(i + 1, frequencies_hz.size() - 1);
    const double spacing_hz =
        above > below ? (frequencies_hz[above] - frequencies_hz[below]) / static_cast<double>(above - below)
                      : frequencies_hz[i];
    poles.push_back({frequencies_hz[i], kPi * spacing_hz});
  }
  return poles;
}

std::vector<Pole> logarithmic_poles(double lowest_hz, double highest_hz, int count, double knee_hz) {
  std::vector<double> frequencies_hz;
  for (int i = 0; i < count; ++i) {
    const double along = count > 1 ? i / (count - 1.0) : 0.5;
    frequencies_hz.push_back(
        (lowest_hz + knee_hz) * std::pow((highest_hz + knee_hz) / (lowest_hz + knee_hz), along) - knee_hz);
  }
  return poles_at(frequencies_hz);
}

}  // namespace aliquot
