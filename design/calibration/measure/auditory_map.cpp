#include "design/calibration/measure/auditory_map.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/core/constants.h"

namespace aliquot {
namespace {

constexpr int kSpanS = 5;
constexpr double kYoungFromS = 0.01, kYoungUntilS = 0.35;

// Higher up, a bass note's gaps hold many phantom partials, which must not be taken for noise.
constexpr double kClearGapsBelowPartial = 32;

// Lower down, a band holds too few bins to tell lines from noise.
constexpr double kLinesAboveHz = 600;
constexpr double kNoiseMeanOverLowestEighth =
    2;  // It is 3.3 for noise alone, but the lines' skirts fill the valleys too.

// Glasberg and Moore's scale, with bands 0.9 of an auditory bandwidth apart from 32 Hz to 14 kHz.
double band_hz_at(double band) { return (std::pow(10, (1.2 + 0.9 * band) / 21.4) - 1) / 0.00437; }
double half_width_hz(int band) { return (band_hz_at(band + 1.1) - band_hz_at(band - 1.1)) / 2; }
double band_gain(double x) { return std::abs(x) < 1 ? std::cos(kPi / 2 * x) : 0; }

double mean_square(const StereoTrack& track, double from_s, double until_s) {
  const double frames_per_s = static_cast<double>(track[0].size()) / kSpanS;
  const double first = from_s * frames_per_s, last = until_s * frames_per_s;
  double sum = 0;
  for (long i = std::lround(first); i <= std::lround(last); ++i) {
    const double overlap =
        std::min(last, static_cast<double>(i) + 0.5) - std::max(first, static_cast<double>(i) - 0.5);
    sum += overlap * (std::norm(track[0][i]) + std::norm(track[1][i]));
  }
  return sum / (last - first) / 2;
}

// The mean power between the partials, and its floor.
std::array<MapColumn, 2> measure_gaps(const Audio& audio, TimeWindow window, double first_hz,
                                      std::span<const double> partials_hz) {
  MapColumn column;
  column.fill(-1);
  MapColumn floors = column;
  if (window.start_s + 0.8 * window.length_s > audio.seconds()) return {column, floors};
  const PowerDensity density =
      power_density(audio, window.start_s, window.length_s, std::max(window.length_s, 0.2));
  const double clearance_hz = std::max(3.6 / window.length_s, std::min(0.25 * first_hz, 55.0));
  for (int band = 0; band < kMapBands; ++band) {
    const double centre_hz = map_band_hz(band), reach_hz = half_width_hz(band);
    const bool is_crowded = centre_hz > kClearGapsBelowPartial * first_hz;
    double sum = 0, logs = 0, shares = 0;
    std::vector<double> inner;
    for (std::size_t bin = density.bin_at(centre_hz - reach_hz); bin <= density.bin_at(centre_hz + reach_hz);
         ++bin) {
      const double frequency_hz = static_cast<double>(bin) * density.bin_hz;
      const auto next = std::ranges::lower_bound(partials_hz, frequency_hz - clearance_hz);
      if (next != partials_hz.end() && *next < frequency_hz + clearance_hz) continue;
      const double share = std::pow(band_gain((frequency_hz - centre_hz) / reach_hz), 2);
      sum += share * density.bins[bin];
      logs += share * std::log(density.bins[bin] + 1e-30);
      shares += share;
      if (share > 0.3) inner.push_back(density.bins[bin]);
    }
    if (shares * density.bin_hz < 0.12 * reach_hz) continue;
    column[band] = reach_hz * (is_crowded ? std::exp(logs / shares) : sum / shares);
    if (is_crowded || centre_hz < kLinesAboveHz || inner.empty()) continue;
    const auto valley = inner.begin() + std::ssize(inner) / 8;
    std::ranges::nth_element(inner, valley);
    floors[band] = reach_hz * kNoiseMeanOverLowestEighth * *valley;
  }
  return {column, floors};
}

}  // namespace

double map_band_hz(int band) { return band_hz_at(band); }

double map_band_share(int band, double frequency_hz) {
  return std::pow(band_gain((frequency_hz - map_band_hz(band)) / half_width_hz(band)), 2);
}

TimeWindow gap_window(int index, double first_hz) {
  TimeWindow window{0.012, std::clamp(15 / first_hz, 0.11, 0.6)};
  for (int i = 0; i < index; ++i)
    window = {window.start_s + 0.5 * window.length_s, std::min(1.8 * window.length_s, 1.2)};
  return window;
}

double partial_half_width_hz(double first_hz) { return std::min(0.55 * first_hz, 62.0); }

AuditoryMap measure_map(const Audio& audio, double first_hz, std::span<const double> partials_hz) {
  const NoteSpectrum spectrum(audio, kSpanS);
  AuditoryMap map;
  for (int band = 0; band < kMapBands; ++band) {
    const auto bins = static_cast<std::size_t>(2 * half_width_hz(band) * kSpanS) + 4;
    const StereoTrack track = spectrum.band(map_band_hz(band), half_width_hz(band), band_gain,
                                            std::bit_ceil(std::max<std::size_t>(bins, 1024)));
    for (int slice = 0; slice < kMapSlices; ++slice) {
      const bool is_held = kSliceEdgesS[slice + 1] <= spectrum.valid_s();
      map.cells[slice][band] =
          is_held ? mean_square(track, kSliceEdgesS[slice], kSliceEdgesS[slice + 1]) : -1;
    }
  }
  for (int index = 0; index < kGapWindows; ++index) {
    const auto [gaps, floors] = measure_gaps(audio, gap_window(index, first_hz), first_hz, partials_hz);
    map.cells[kMapSlices + index] = gaps;
    map.cells[kFirstFloorColumn + index] = floors;
  }
  for (const double frequency_hz : partials_hz) {
    const StereoTrack track =
        spectrum.partial_band(frequency_hz, partial_half_width_hz(first_hz), 128 * kSpanS);
    map.partial_powers.push_back(mean_square(track, kYoungFromS, std::min(kYoungUntilS, spectrum.valid_s())));
  }
  return map;
}

MapColumn hiss_by_band(const Take& take, double first_hz) {
  MapColumn hiss;
  for (int band = 0; band < kMapBands; ++band) {
    hiss[band] = take.hiss_density(map_band_hz(band), half_width_hz(band)) * half_width_hz(band);
    if (map_band_hz(band) + half_width_hz(band) > 0.8 * first_hz) continue;
    // Under the first partial, even a tone that is left at the end is hum and not the instrument.
    double power = 0;
    for (std::size_t bin = 0; bin < take.late.bin_at(map_band_hz(band) + half_width_hz(band)); ++bin) {
      power += take.late.bins[bin] * take.late.bin_hz *
               map_band_share(band, static_cast<double>(bin) * take.late.bin_hz);
    }
    hiss[band] = std::max(hiss[band], power);
  }
  return hiss;
}

std::vector<double> hiss_by_partial(const Take& take, double first_hz, std::span<const double> partials_hz) {
  constexpr double kNoiseBandwidths = 1.125;  // Of NoteSpectrum::partial_band(), in half widths.
  const double reach_hz = partial_half_width_hz(first_hz);
  std::vector<double> hiss;
  for (const double frequency_hz : partials_hz) {
    hiss.push_back(take.hiss_density(frequency_hz, std::max(reach_hz, 25.0)) * kNoiseBandwidths * reach_hz);
  }
  return hiss;
}

}  // namespace aliquot
