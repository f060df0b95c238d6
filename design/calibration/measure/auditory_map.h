#pragma once

#include <array>
#include <span>
#include <vector>

#include "design/calibration/measure/take.h"

namespace aliquot {

inline constexpr int kMapBands = 42;
inline constexpr std::array kSliceEdgesS = {0.0, 0.015, 0.035, 0.065, 0.11, 0.18, 0.28, 0.42,
                                            0.6, 0.85,  1.15,  1.5,   2.0,  2.6,  3.4,  4.4};
inline constexpr int kMapSlices = static_cast<int>(kSliceEdgesS.size()) - 1;
inline constexpr int kGapWindows = 4;

/// Columns of a map: the time slices, then the windows that look only between the partials, and then the same
/// windows' floors, which lie under the lines there.
inline constexpr int kFirstFloorColumn = kMapSlices + kGapWindows;
inline constexpr int kMapColumns = kFirstFloorColumn + kGapWindows;

/// Seconds of sound that a whole map needs.
inline constexpr double kMapSeconds = 4.5;

using MapColumn = std::array<double, kMapBands>;

/// A note as the ear takes it in: mean square, over both channels, in auditory bands and time slices
/// that lengthen as the note ages.
struct AuditoryMap {
  /// A cell is negative where it could not be measured.
  std::array<MapColumn, kMapColumns> cells{};

  /// Each partial's mean square while the note is young.
  std::vector<double> partial_powers;
};

double map_band_hz(int band);

/// The share of the power at `frequency_hz` that the band takes.
double map_band_share(int band, double frequency_hz);

struct TimeWindow {
  double start_s = 0, length_s = 0;
};

/// Long enough to resolve the gaps between partials that are `first_hz` apart.
TimeWindow gap_window(int index, double first_hz);

/// `audio` starts at the onset.
AuditoryMap measure_map(const Audio& audio, double first_hz, std::span<const double> partials_hz);

/// How far to either side a partial's own band reaches.
double partial_half_width_hz(double first_hz);

/// What the take's hiss alone would put in each band of a map, and in each partial's band.
MapColumn hiss_by_band(const Take& take, double first_hz);
std::vector<double> hiss_by_partial(const Take& take, double first_hz, std::span<const double> partials_hz);

}  // namespace aliquot
