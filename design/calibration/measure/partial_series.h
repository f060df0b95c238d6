#pragma once

#include <span>
#include <vector>

#include "design/calibration/measure/take.h"

namespace aliquot {

struct FoundPartial {
  double frequency_hz = 0;  ///< Where it was found, or else where it was expected.
  bool stands_out = false;
  double level_db = 0;  ///< Relative to the strongest.
};

struct PartialSeries {
  double first_hz = 0;
  double inharmonicity = 0;
  std::vector<FoundPartial> partials;

  /// Fits first_hz and inharmonicity to the partials that stand out. Where they are too few to fix
  /// the inharmonicity, it stays near `usual_inharmonicity`.
  void refit(double usual_inharmonicity);

  std::vector<double> frequencies_hz() const;
};

/// Follows a stiff string's partials up the takes' joint spectrum, starting within a semitone of
/// `nominal_hz`. Throws InputError if there is no such series.
PartialSeries find_partial_series(std::span<const Take> takes, double nominal_hz, double usual_inharmonicity);

}  // namespace aliquot
