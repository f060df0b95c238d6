#include "design/calibration/input/pitch.h"

#include <algorithm>
#include <cmath>

#include "design/math/fft.h"
#include "design/math/response.h"
#include "engine/core/constants.h"

// A piano's lowest notes have almost no fundamental, and its highest have one or two partials over a
// loud knock. So the spectrum's peaks are weighed by how far they stand out, and a series is judged
// both by the share of them that it explains and by how few gaps it needs.

namespace aliquot {
namespace {

constexpr double kLowestHz = 24, kHighestFirstHz = 4800, kHighestHz = 10000;
constexpr double kSkippedS = 0.02, kWindowS = 0.7, kShortestWindowS = 0.08;
constexpr double kRangeDb = 60;
constexpr double kLeastProminenceDb = 12, kTonalProminenceDb = 20;
constexpr int kMostPartials = 48;

struct Peak {
  double frequency_hz, weight;
};

/// Power summed over the channels, which may be out of phase. The window rises fast, as the treble dies fast.
std::vector<double> levels_db(const Audio& audio, std::size_t start, std::size_t frames, std::size_t size) {
  std::vector<double> power(size / 2 + 1), segment(frames);
  for (const auto& channel : audio.channels) {
    for (std::size_t n = 0; n < frames; ++n) {
      const double along = (static_cast<double>(n) + 0.5) / static_cast<double>(frames);
      segment[n] = channel[start + n] * std::pow(std::sin(kPi * along), 2) * std::exp(-2 * along) /
                   static_cast<double>(frames);
    }
    for (std::size_t bin = 0; const auto value : real_fft(segment, size)) power[bin++] += std::norm(value);
  }
  for (double& value : power) value = power_db(value);
  return power;
}

double median_around(std::span<const double> levels, std::size_t bin, std::size_t reach) {
  std::vector<double> near(levels.data() + bin - std::min(bin, reach),
                           levels.data() + std::min(levels.size(), bin + reach));
  const auto middle = near.begin() + std::ssize(near) / 2;
  std::ranges::nth_element(near, middle);
  return *middle;
}

/// In rising order.
std::vector<Peak> find_peaks(const Audio& audio, std::size_t onset, std::size_t end) {
  const auto to_frames = [&audio](double seconds) {
    return static_cast<std::size_t>(seconds * audio.rate_hz);
  };
  const std::size_t start = onset + to_frames(kSkippedS);
  if (start + to_frames(kShortestWindowS) > end) return {};
  const std::size_t frames = std::min(end - start, to_frames(kWindowS)), size = fft_size_for(2 * frames);
  const double bin_hz = audio.rate_hz / static_cast<double>(size);
  const std::vector<double> levels = levels_db(audio, start, frames, size);
  const std::size_t before_end = onset - std::min(onset, to_frames(0.04)),
                    before_frames = std::min(before_end, frames / 2);
  const std::vector<double> before =
      levels_db(audio, before_end - before_frames, before_frames < to_frames(0.1) ? 0 : before_frames, size);

  const auto first = static_cast<std::size_t>(kLowestHz / bin_hz) + 1;
  const auto last = static_cast<std::size_t>(std::min(kHighestHz, 0.45 * audio.rate_hz) / bin_hz);
  if (last <= first) return {};
  const double top_db = *std::max_element(&levels[first], &levels[last]);
  std::vector<Peak> peaks;
  double best_prominence_db = 0;
  for (std::size_t bin = first; bin < last; ++bin) {
    const double level = levels[bin], hz = static_cast<double>(bin) * bin_hz;
    // A unison's strings and the window's side lobes count as one peak.
    const auto width = static_cast<std::size_t>(std::max(7.0, 0.008 * hz) / bin_hz) + 1;
    if (level < top_db - kRangeDb || level < before[bin] + 4 || level <= levels[bin - 1] ||
        level < *std::max_element(&levels[bin - std::min(bin, width)],
                                  &levels[std::min(last, bin + width) + 1])) {
      continue;
    }
    const double prominence_db =
        level - median_around(levels, bin, static_cast<std::size_t>(std::max(40.0, 0.08 * hz) / bin_hz) + 8);
    if (prominence_db < kLeastProminenceDb) continue;
    const double offset =
        0.5 * (levels[bin - 1] - levels[bin + 1]) / (levels[bin - 1] - 2 * level + levels[bin + 1]);
    const double loudness = 1 - (top_db - level) / kRangeDb;
    peaks.push_back({hz + offset * bin_hz,
                     std::pow(std::min(prominence_db - kLeastProminenceDb + 2, 30.0) * loudness, 2)});
    best_prominence_db = std::max(best_prominence_db, prominence_db);
  }
  return best_prominence_db < kTonalProminenceDb ? std::vector<Peak>() : peaks;
}

/// Follows the series upwards, correcting its fundamental by each partial that it meets.
PitchCandidate follow_series(std::span<const Peak> peaks, double total_weight, double first_hz,
                             double inharmonicity) {
  double explained = 0, weighted_hz = 0, expected = 0, met = 0, score = 0, pitch_hz = first_hz;
  double credited = 0, envelope = 0;
  for (int number = 1; number <= kMostPartials; ++number) {
    const double ratio = number * std::sqrt((1 + inharmonicity * number * number) / (1 + inharmonicity));
    const double hz = first_hz * ratio, reach_hz = std::min(1.5 + 0.008 * hz, 0.12 * first_hz);
    if (hz - reach_hz > peaks.back().frequency_hz) break;
    const Peak* match = nullptr;
    for (auto peak = std::ranges::lower_bound(peaks, hz - reach_hz, {}, &Peak::frequency_hz);
         peak != peaks.end() && peak->frequency_hz < hz + reach_hz; ++peak) {
      if (match == nullptr || peak->weight > match->weight) match = &*peak;
    }
    // A soundboard hardly radiates the lowest partials, and a microphone may cut them.
    expected += match == nullptr && hz < 100 ? 0.3 : 1;
    envelope *= 0.8;
    if (match == nullptr) continue;
    ++met;
    // A partial that towers over those below it belongs to a higher note.
    const bool must_be_smooth = number > 2 ? hz > 500 : number == 2 && hz > 1500;
    credited += must_be_smooth ? std::min(match->weight, 2 * envelope) : match->weight;
    envelope = std::max(envelope, match->weight);
    explained += match->weight;
    weighted_hz += match->weight * match->frequency_hz / ratio;
    first_hz = weighted_hz / explained;
    if (const double so_far = credited / total_weight * std::pow(met / expected, 0.7); so_far > score) {
      score = so_far;
      if (number <= 8 || met <= 3) pitch_hz = first_hz;
    }
  }
  return {69 + 12 * std::log2(pitch_hz / 440), score};
}

}  // namespace

std::vector<PitchCandidate> find_pitches(const Audio& audio, std::size_t onset_frame, std::size_t end_frame) {
  const std::vector<Peak> peaks = find_peaks(audio, onset_frame, end_frame);
  double total_weight = 0;
  for (const Peak& peak : peaks) total_weight += peak.weight;
  if (!(total_weight > 0)) return {};
  std::vector<Peak> strongest = peaks;
  std::ranges::sort(strongest, std::greater(), &Peak::weight);
  strongest.resize(std::min<std::size_t>(strongest.size(), 12));

  std::vector<PitchCandidate> all;
  for (const Peak& peak : strongest) {
    for (int number = 1; number <= 16 && peak.frequency_hz / number > kLowestHz; ++number) {
      if (peak.frequency_hz / number > kHighestFirstHz) continue;
      // The stiffest strings of real pianos: about 0.001 in the bass and 0.03 at the top.
      const double stiffest = 1.2e-3 * std::max(1.0, std::pow(peak.frequency_hz / number / 300, 1.4));
      for (double b = stiffest; b > 1e-5; b *= 0.75) {
        const double first_hz = peak.frequency_hz / number / std::sqrt((1 + b * number * number) / (1 + b));
        all.push_back(follow_series(peaks, total_weight, first_hz, b));
      }
    }
  }
  std::ranges::sort(all, std::greater(), &PitchCandidate::score);
  std::vector<PitchCandidate> distinct;
  for (const PitchCandidate& candidate : all) {
    const auto is_same = [&](const PitchCandidate& other) {
      return std::abs(other.pitch - candidate.pitch) < 0.4;
    };
    if (candidate.score > 0.2 * all.front().score && std::ranges::none_of(distinct, is_same))
      distinct.push_back(candidate);
  }
  return distinct;
}

}  // namespace aliquot
