#include "design/calibration/input/onsets.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "design/math/fft.h"
#include "design/math/response.h"

namespace aliquot {
namespace {

constexpr double kHopS = 0.008;
constexpr int kBands = 20;
constexpr double kLowestBandHz = 90, kBandOctaves = 1.0 / 3;
constexpr long kMemoryHops = 25, kRiseHops = 5, kLeastSpacingHops = 36, kLevelHops = 31;
constexpr double kLeastNoveltyDb = 2.5;

using BandPowers = std::array<float, kBands>;

/// Frame i ends at (i + 1) hops, so the first one that hears a note ends just after its onset.
std::vector<BandPowers> band_powers(const Audio& audio, long hop) {
  const std::vector<double> window = hann_window(3 * hop);
  const std::size_t size = fft_size_for(window.size());
  std::vector<int> bands;
  for (std::size_t bin = 0; bin <= size / 2; ++bin) {
    const double hz = (static_cast<double>(bin) + 0.01) * audio.rate_hz / static_cast<double>(size);
    bands.push_back(static_cast<int>(std::floor(std::log2(hz / kLowestBandHz) / kBandOctaves)));
  }
  std::vector<BandPowers> powers(audio.frames() / hop);
  std::vector<double> segment(window.size());
  for (const auto& channel : audio.channels) {
    for (long i = 0; i < std::ssize(powers); ++i) {
      for (long n = 0, from = (i - 2) * hop; n < 3 * hop; ++n)
        segment[n] = from + n < 0 ? 0 : channel[from + n] * window[n] / static_cast<double>(hop);
      for (std::size_t bin = 0; const auto value : real_fft(segment, size)) {
        if (const int band = bands[bin++]; band >= 0 && band < kBands)
          powers[i][band] += static_cast<float>(std::norm(value));
      }
    }
  }
  return powers;
}

BandPowers most_between(std::span<const BandPowers> powers, long from, long to) {
  BandPowers most{};
  for (long i = std::max(0L, from); i < std::min(to, std::ssize(powers)); ++i) {
    for (int band = 0; band < kBands; ++band) most[band] = std::max(most[band], powers[i][band]);
  }
  return most;
}

double sum(const BandPowers& powers) {
  double total = 0;
  for (const float power : powers) total += power;
  return total;
}

}  // namespace

std::vector<Onset> find_onsets(const Audio& audio) {
  const long hop = std::max(1L, std::lround(kHopS * audio.rate_hz));
  const std::vector<BandPowers> powers = band_powers(audio, hop);
  const double floor = 1e-7 * sum(most_between(powers, 0, std::ssize(powers)));
  if (!(floor > 0)) return {};

  // A new note exceeds each band's recent peak. Beats and a bass note's pulses only return to it.
  std::vector<Onset> onsets;
  long last_hop = -kLeastSpacingHops;
  double last_rise = 0;
  for (long i = 0; i < std::ssize(powers); ++i) {
    const BandPowers before = most_between(powers, i - kMemoryHops, i - 1),
                     after = most_between(powers, i, i + kRiseHops);
    double novelty_db = 0;
    for (int band = 0; band < kBands; ++band)
      novelty_db += std::max(0.0, power_db((after[band] + floor) / (before[band] + floor)) - 2) / kBands;
    const double rise = sum(after) - sum(before);
    const bool has_begun = sum(powers[i]) - sum(most_between(powers, i - 3, i - 1)) > 0.02 * rise;
    if (novelty_db < kLeastNoveltyDb || rise < 0.2 * sum(before) || !has_begun) continue;
    // A finger's or key's noise comes just before the note, and is much softer.
    if (i - last_hop < kLeastSpacingHops) {
      if (rise < 6 * last_rise) continue;
      onsets.pop_back();
    }
    double power = 0;
    for (long later = i; later < std::min(i + kLevelHops, std::ssize(powers)); ++later)
      power += sum(powers[later]) / kLevelHops;
    onsets.push_back({static_cast<std::size_t>(std::max(0L, i - 1) * hop), power_db(power)});
    last_hop = i;
    last_rise = rise;
  }
  return onsets;
}

std::size_t find_release(const Audio& audio, std::size_t onset_frame, std::size_t end_frame) {
  constexpr std::size_t kSteps = 8;  // 0.4 s.
  constexpr double kLeastFallDb = 14;
  const long hop = std::lround(0.05 * audio.rate_hz);
  const std::size_t end = std::min(end_frame, audio.frames());
  Audio note{audio.rate_hz, {}};
  for (const auto& channel : audio.channels)
    note.channels.emplace_back(channel.data() + onset_frame, channel.data() + end);
  // Each band is measured against its own last level, so that hum and hiss do not hide the fall.
  const std::vector<BandPowers> powers = band_powers(note, hop);
  std::vector<double> levels;
  for (const BandPowers& now : std::span(powers).subspan(std::min<std::size_t>(2, powers.size()))) {
    double ratio = 0;
    for (int band = 0; band < kBands; ++band)
      ratio += now[band] / (powers.back()[band] + 1e-3 * sum(powers.back()) + 1e-30);
    levels.push_back(power_db(ratio));
  }
  // Use the highest level still to come, so that a beat's dip is not taken for the note's end.
  for (std::size_t i = levels.size(); i-- > 1;) levels[i - 1] = std::max(levels[i - 1], levels[i]);
  for (std::size_t i = kSteps; i + 2 < levels.size(); ++i) {
    const std::size_t later = std::min(i + kSteps, levels.size() - 1);
    const double before_db = levels[i - kSteps] - levels[i], after_db = levels[i] - levels[later];
    const bool is_knee = levels[i] - levels[i + 1] > after_db / kSteps / 2;
    if (is_knee && after_db > kLeastFallDb && after_db > 2.5 * before_db) return onset_frame + (i + 1) * hop;
  }
  return end_frame;
}

}  // namespace aliquot
