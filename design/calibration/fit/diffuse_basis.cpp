#include "design/calibration/fit/diffuse_basis.h"

#include <cmath>

#include "engine/core/decibels.h"

namespace aliquot {

DiffuseBasis::DiffuseBasis(const BoardResponse& board, double first_hz) : DiffuseBasis(board, first_hz, 0) {}

DiffuseBasis::DiffuseBasis(const BoardResponse& board, double first_hz, double rise_s) {
  constexpr double kStepRatio = 1.01;
  for (double frequency_hz = 15; frequency_hz < 17000; frequency_hz *= kStepRatio) {
    const double weight = frequency_hz * (kStepRatio - 1) * power_of(board.broad_db(frequency_hz));
    MapColumn shares;
    for (int band = 0; band < kMapBands; ++band) shares[band] = weight * map_band_share(band, frequency_hz);
    for (int source = 0; source < kDiffuseBands; ++source) {
      const double density = DiffuseNoise::band_shape(source, frequency_hz);
      for (int band = 0; band < kMapBands; ++band) band_shares[source][band] += density * shares[band];
    }
  }
  constexpr int kInstants = 32;
  constexpr double kOpeningPerS = 300;
  for (int column = 0; column < kMapColumns; ++column) {
    const bool is_slice = column < kMapSlices;
    const TimeWindow window =
        is_slice ? TimeWindow{kSliceEdgesS[column], kSliceEdgesS[column + 1] - kSliceEdgesS[column]}
                 : gap_window((column - kMapSlices) % kGapWindows, first_hz);
    for (int stage = 0; stage < kDiffuseStages; ++stage) {
      double sum = 0, weights = 0;
      for (int i = 0; i < kInstants; ++i) {
        const double position = (i + 0.5) / kInstants, time_s = window.start_s + position * window.length_s;
        const double weight = is_slice ? 1 : std::pow(steep_window(position), 2);
        const auto power_left = [time_s](int of) {
          return std::exp(-2 * kDecayRateTimesT60 * time_s / kDiffuseT60s[of]);
        };
        const double unrisen = rise_s > 0 ? power_left(0) * std::exp(-time_s / rise_s) : 0;
        sum += weight * std::pow(std::expm1(-kOpeningPerS * time_s), 2) * (power_left(stage) - unrisen);
        weights += weight;
      }
      time_shares[stage][column] = sum / weights;
    }
  }
}

}  // namespace aliquot
