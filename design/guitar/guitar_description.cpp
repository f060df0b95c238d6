#include "design/guitar/guitar_description.h"

#include <algorithm>

namespace aliquot {

double GuitarDescription::impedance_kg_s(int string) const {
  return tensions_n[string] / (2 * scale_length_m * equal_tempered_hz(kStandardTuning[string]));
}

int nearest_string(int key) {
  return std::max(
      static_cast<int>(std::ranges::upper_bound(kStandardTuning, key) - kStandardTuning.begin()) - 1, 0);
}

}  // namespace aliquot
