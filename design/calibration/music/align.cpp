#include "design/calibration/music/align.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/base/input_error.h"
#include "design/instrument/scala.h"
#include "design/math/fft.h"
#include "design/math/statistics.h"

namespace aliquot {
namespace {

constexpr double kSegmentS = 10;
constexpr auto kWidestLag = static_cast<long>(kWidestOffsetS / kFrameS);

// A segment is found if its score at the line is this many deviations over its mean.
constexpr double kFoundDeviations = 3, kLeastShareFound = 0.5, kClearDeviations = 10;

using Curves = std::vector<std::vector<float>>;

// By band and then frame: how much more each band grows than its neighbours do. That is blind to a wrong
// note.
Curves pitched_onsets(const RecordedPerformance& performance) {
  constexpr int kReach = 4;
  Curves onsets(kFrameBands, std::vector<float>(performance.frames.size()));
  std::array<Frame, 4> recent{};
  for (std::size_t t = 0; t < performance.frames.size(); ++t) {
    Frame growth, &now = recent[t % 4];
    for (int band = 0; band < kFrameBands; ++band) {
      now[band] = std::sqrt(std::sqrt(performance.frames[t][band] + 4 * performance.noise[band]));
      growth[band] = t < 3 ? 0 : std::max(now[band] - recent[(t + 1) % 4][band], 0.0F);
    }
    for (int band = 0; band < kFrameBands && t > 0; ++band) {
      const auto first = growth.begin() + std::max(band - kReach, 0),
                 end = growth.begin() + std::min(band + kReach + 1, kFrameBands);
      onsets[band][t - 1] = growth[band] - std::reduce(first, end) / static_cast<float>(end - first);
    }
  }
  return onsets;
}

// By segment of the MIDI and then lag, in deviations from the segment's mean.
Curves segment_scores(const RecordedPerformance& performance, const Curves& onsets, int semitones,
                      long widest_lag) {
  constexpr int kPartials = 5;
  Curves scores(static_cast<std::size_t>(performance.notes.back().on_s / kSegmentS) + 1);
  const long frames = std::ssize(performance.frames);
  for (const PlayedNote& note : performance.notes) {
    std::vector<float>& score = scores[static_cast<std::size_t>(note.on_s / kSegmentS)];
    score.resize(2 * widest_lag + 1);
    const long first = std::lround(note.on_s / kFrameS) - widest_lag;
    for (int number = 1; number <= kPartials; ++number) {
      const long band = std::lround(frame_band_at(number * equal_tempered_hz(note.key + semitones)));
      if (band < 0 || band >= kFrameBands) continue;
      for (long lag = std::max(-first, 0L); lag < std::min(std::ssize(score), frames - first); ++lag)
        score[lag] += onsets[band][first + lag];
    }
  }
  for (std::vector<float>& score : scores) {
    double sum = 0, squares = 1e-30, count = 1e-9;
    for (const float value : score) sum += value, squares += value * value, count += value != 0;
    const double mean = sum / count, deviation = std::sqrt(std::max(squares / count - mean * mean, 1e-30));
    for (float& value : score) value = value == 0 ? 0 : static_cast<float>((value - mean) / deviation);
  }
  return scores;
}

struct Match {
  Alignment alignment;
  double score = 0, share_found = 0;
};

Match best_line(const Curves& scores, long widest_lag, double recorded_s) {
  const double length_s = kSegmentS * static_cast<double>(scores.size()), drift_step = kFrameS / length_s;
  const auto shift = [](std::size_t segment, double drift) {
    return std::lround(drift * kSegmentS * (static_cast<double>(segment) + 0.5) / kFrameS);
  };
  const long steps = std::lround(kWidestDrift / drift_step), first_lag = widest_lag - kWidestLag;
  Match best;
  std::vector<float> sums(2 * kWidestLag + 1);
  for (long step = -steps; step <= steps; ++step) {
    const double drift = static_cast<double>(step) * drift_step;
    std::ranges::fill(sums, 0.0F);
    for (std::size_t segment = 0; segment < scores.size(); ++segment) {
      if (scores[segment].empty()) continue;
      std::transform(sums.begin(), sums.end(), scores[segment].begin() + first_lag + shift(segment, drift),
                     sums.begin(), std::plus());
    }
    const auto peak = std::ranges::max_element(sums);
    if (*peak > best.score)
      best = {.alignment = {.offset_s = static_cast<double>(peak - sums.begin() - kWidestLag) * kFrameS,
                            .drift = drift},
              .score = *peak};
  }
  double found = 0, inside = 0;
  for (std::size_t segment = 0; segment < scores.size(); ++segment) {
    const double middle_s = best.alignment.offset_s + kSegmentS * (static_cast<double>(segment) + 0.5);
    if (scores[segment].empty() || middle_s < -kSegmentS / 2 || middle_s > recorded_s + kSegmentS / 2)
      continue;
    ++inside;
    found += scores[segment][widest_lag + std::lround(best.alignment.offset_s / kFrameS) +
                             shift(segment, best.alignment.drift)] > kFoundDeviations;
  }
  // Some lag suits a segment or two of any music in the same key, so the peak must stand far above chance.
  const bool is_clear = best.score > kClearDeviations * std::sqrt(inside);
  best.share_found = is_clear ? found / std::max(inside, 1.0) : 0;
  return best;
}

constexpr long kFineHop = 96;
constexpr std::size_t kFineSize = 512;
constexpr long kWidestDelayHops = 11, kOnsetHops = 4;

// By hop and then bin: how each bin's compressed magnitude grows.
Curves fine_onsets(std::span<const float> signal, long first_sample, long hops, float gain) {
  static const std::vector<double> window = hann_window(kFineSize);
  Curves rows;
  for (long hop = -1; hop <= hops; ++hop) {
    rows.push_back(power_spectrum_at(signal, first_sample + hop * kFineHop, window, kFineSize));
    rows.back().resize(kFineSize / 4);
    for (float& power : rows.back()) power = std::sqrt(std::sqrt(std::sqrt(gain * power + 1e-12F)));
  }
  for (long hop = 0; hop < hops; ++hop) {
    for (std::size_t bin = 0; bin < rows[hop].size(); ++bin)
      rows[hop][bin] = std::max(rows[hop + 2][bin] - rows[hop][bin], 0.0F);
  }
  return rows;
}

}  // namespace

Alignment align_with_recording(RecordedPerformance& performance) {
  if (performance.notes.back().on_s > 2 * performance.seconds() + 10 * kWidestOffsetS)
    std::erase_if(performance.notes, [&](const PlayedNote& note) {
      return note.on_s > 1.1 * performance.seconds() + 2 * kWidestOffsetS;
    });
  if (performance.notes.empty())
    throw InputError("its MIDI's notes start long after the recording has ended");
  const Curves onsets = pitched_onsets(performance);
  const long widest_lag =
      kWidestLag + 2 + std::lround(kWidestDrift * (performance.notes.back().on_s + 2 * kSegmentS) / kFrameS);
  Match best;
  for (const int semitones : {0, -1, 1}) {
    Match match = best_line(segment_scores(performance, onsets, semitones, widest_lag), widest_lag,
                            performance.seconds());
    match.alignment.semitones = semitones;
    if (match.score > best.score) best = match;
  }
  if (best.share_found < kLeastShareFound) {
    throw InputError(
        fmt::format("its MIDI does not match its recording: at no offset within a minute are over {:.0f}% of "
                    "the notes heard",
                    std::max(100 * best.share_found, 10.0)));
  }
  performance.retime(best.alignment.offset_s, 1 + best.alignment.drift);
  return best.alignment;
}

std::vector<double> note_delays_s(const Excerpt& excerpt, std::span<const float> played,
                                  double played_from_s) {
  constexpr long kMargin = kWidestDelayHops + kOnsetHops + 1;
  const long first = std::lround(excerpt.start_s() * kMusicRateHz) - kMargin * kFineHop;
  const long hops = static_cast<long>(excerpt.frame_count * kFrameHop) / kFineHop + 2 * kMargin + 2;
  const Curves real = fine_onsets(excerpt.performance->samples, first, hops, 1),
               model = fine_onsets(played, first - std::lround(played_from_s * kMusicRateHz), hops,
                                   excerpt.performance->gain);
  std::vector<double> delays_s;
  for (const PlayedNote& note : excerpt.notes()) {
    std::vector<float> weights(real[0].size(), 0.1F);
    const double spacing = equal_tempered_hz(note.key) * kFineSize / kMusicRateHz;
    for (int number = 1; number <= 12 && number * spacing + 1 < static_cast<double>(weights.size()); ++number)
      weights[std::lround(number * spacing)] = 1;
    const long centre = (std::lround(note.on_s * kMusicRateHz) - first) / kFineHop;
    std::array<double, 2 * kWidestDelayHops + 1> scores{};
    for (long lag = -kWidestDelayHops; lag <= kWidestDelayHops; ++lag) {
      float score = 0;
      for (long hop = centre - kOnsetHops; hop <= centre + kOnsetHops; ++hop) {
        for (std::size_t bin = 0; bin < weights.size(); ++bin)
          score += weights[bin] * model[hop][bin] * real[hop + lag][bin];
      }
      // A far peak may be the next note's.
      scores[lag + kWidestDelayHops] =
          score * (1 - 0.3 * std::pow(1.0 * static_cast<double>(lag) / kWidestDelayHops, 2));
    }
    const auto peak = std::max_element(scores.begin() + 1, scores.end() - 1);
    const double bend = 2 * peak[0] - peak[-1] - peak[1],
                 between = bend > 0 ? std::clamp((peak[1] - peak[-1]) / (2 * bend), -1.0, 1.0) : 0;
    const bool is_clear = *peak > 1.5 * std::ranges::min(scores);
    delays_s.push_back(is_clear ? (static_cast<double>(peak - scores.begin() - kWidestDelayHops) + between) *
                                      kFineHop / kMusicRateHz
                                : NAN);
  }
  return delays_s;
}

Alignment apply_delays(std::span<const double> delays_s, RecordedPerformance& performance) {
  std::vector<Sample> samples;
  for (std::size_t i = 0; i < delays_s.size(); ++i) {
    if (!std::isnan(delays_s[i])) samples.push_back({.x = performance.notes[i].on_s, .y = delays_s[i]});
  }
  if (samples.empty()) return {};
  const Line trend = fit_line(samples);
  for (std::size_t i = 0; i < delays_s.size(); ++i) {
    PlayedNote& note = performance.notes[i];
    if (!std::isnan(delays_s[i]))
      note.on_s = std::min(note.on_s + delays_s[i] - trend.at(note.on_s), note.off_s - 0.002);
  }
  performance.retime(trend.intercept, 1 + trend.slope);
  std::ranges::stable_sort(performance.notes, {}, &PlayedNote::on_s);
  return {.offset_s = trend.intercept, .drift = trend.slope};
}

}  // namespace aliquot
