#include "design/calibration/music/traces.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/calibration/music/replay.h"
#include "design/instrument/scala.h"
#include "design/math/fft.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr int kWideBand = 6, kWideBands = 13, kFirstWideBand = 1;

// Falls are grouped by the time since the damper, the key's register, the band, and how alone the note was.
constexpr std::array kFallAgesS = {0.03, 0.09, 0.16, 0.26, 0.4, 0.6, 0.9, 1.3};
constexpr int kFallAges = kFallAgesS.size() - 1, kRegisters = 3, kBandGroups = 3;
constexpr int kFallGroups = kFallAges * kRegisters * kBandGroups * 2;
constexpr int kValleyOctaves = 4;
constexpr int kTraceGroups = kFallGroups + 2 * kValleyOctaves;

using WideFrame = std::array<float, kWideBands>;

// Roughly, by wide band. It only has to say which note is likely to be the loudest.
WideFrame rough_spectrum(const PlayedNote& note) {
  WideFrame powers{};
  const double first_hz = equal_tempered_hz(note.key), loudness = std::pow(note.velocity / 64.0, 3);
  for (int band = 0; band < kWideBands; ++band)
    powers[band] =
        static_cast<float>(loudness * 2e-3 / (1 + std::pow(frame_band_hz(band * kWideBand) / 800, 4)));
  for (int number = 1; frame_band_at(number * first_hz) < kWideBands * kWideBand; ++number) {
    const double power = loudness / number / (1 + std::pow(number * first_hz / (500 + first_hz), 3));
    for (const double edge_hz : {-20.0, 20.0})
      powers[std::clamp(static_cast<int>(frame_band_at(number * first_hz + edge_hz)) / kWideBand, 0,
                        kWideBands - 1)] += static_cast<float>(power / 2);
  }
  return powers;
}

struct Sounding {
  WideFrame held{}, damped{}, loudest_damped{};
  std::array<long, kWideBands> damped_at{};
  std::array<int, kWideBands> key{};
};

}  // namespace

Traces::Traces(const Excerpt& excerpt, const DamperDescription& dampers) : excerpt_(excerpt) {
  const long lead_in = std::lround(kLeadInS / kFrameS), end = static_cast<long>(excerpt.frame_count);
  const std::vector<float> pedal = pedal_damping(excerpt, dampers, lead_in);
  for (long frame = 0; frame < end; ++frame) is_pedalled_.push_back(pedal[frame + lead_in] < 0.05F);
  const auto frame_at = [&](double time_s) { return std::lround((time_s - excerpt.start_s()) / kFrameS); };
  std::vector<Sounding> frames(excerpt.frame_count);
  for (const PlayedNote& note : excerpt.notes(kLeadInS)) {
    const WideFrame spectrum = rough_spectrum(note);
    long damped_at = note.key < dampers.first_undamped_key ? std::max(frame_at(note.off_s), -lead_in) : end;
    while (damped_at < end && pedal[damped_at + lead_in] < 0.5F) ++damped_at;
    const long last = std::min(damped_at + std::lround(kFallAgesS.back() / kFrameS), end);
    for (long frame = std::max(frame_at(note.on_s) - 2, 0L); frame < last; ++frame) {
      const auto left =
          static_cast<float>(std::exp(-2 * kFrameS * static_cast<double>(frame - frame_at(note.on_s)) -
                                      3 * kFrameS * static_cast<double>(std::max(frame - damped_at, 0L))));
      Sounding& now = frames[frame];
      for (int band = 0; band < kWideBands; ++band) {
        (frame < damped_at ? now.held : now.damped)[band] += left * spectrum[band];
        if (frame < damped_at || left * spectrum[band] <= now.loudest_damped[band]) continue;
        now.loudest_damped[band] = left * spectrum[band];
        now.damped_at[band] = damped_at;
        now.key[band] = note.key;
      }
    }
  }
  for (long frame = 0; frame < end; ++frame) {
    const Sounding& now = frames[frame];
    for (int band = kFirstWideBand; band < std::min(kWideBands, excerpt.performance->heard_bands / kWideBand);
         ++band) {
      const auto age =
          std::ranges::upper_bound(kFallAgesS, kFrameS * static_cast<double>(frame - now.damped_at[band])) -
          kFallAgesS.begin() - 1;
      if (now.damped[band] < 5 * now.held[band] || now.damped_at[band] < 1 || age < 0 || age >= kFallAges)
        continue;
      const int range = now.key[band] < 52   ? 0
                        : now.key[band] < 68 ? 1
                                             : 2,
                bands = (band - kFirstWideBand) / 4;
      const bool is_alone = now.damped[band] > 100 * now.held[band];
      falls_.push_back(
          {.from_frame = static_cast<std::size_t>(now.damped_at[band] - 1),
           .frame = static_cast<std::size_t>(frame),
           .wide_band = band,
           .group = ((static_cast<int>(age) * kRegisters + range) * kBandGroups + bands) * 2 + is_alone});
    }
  }
}

bool Traces::is_fall(std::size_t index) { return index < kFallGroups; }

double Traces::fall_worth() const {
  double worth = 0;
  for (const Fall& fall : falls_) worth += fall.group % 2 == 1 ? 3 : 1;
  return worth;
}

double Traces::pedalled_s() const {
  return kFrameS * static_cast<double>(std::ranges::count(is_pedalled_, true));
}

void Traces::add_recorded(Means& means) const {
  add(excerpt_.recorded(), excerpt_.performance->samples, 0, false, means);
}

void Traces::add_played(std::span<const Frame> frames, std::span<const float> samples, double from_s,
                        Means& means) const {
  add(frames, samples, from_s, true, means);
}

void Traces::add(std::span<const Frame> frames, std::span<const float> samples, double from_s, bool is_played,
                 Means& means) const {
  const RecordedPerformance& performance = *excerpt_.performance;
  const float gain = is_played ? performance.gain : 1, noises = is_played ? 2 : 1;
  means.resize(kTraceGroups);
  const auto level_db = [&](std::size_t frame, int wide_band) {
    float power = 0;
    for (int band = wide_band * kWideBand; band < (wide_band + 1) * kWideBand; ++band)
      power += gain * frames[frame][band] + noises * performance.noise[band];
    return power_db(power);
  };
  for (const Fall& fall : falls_) {
    means[fall.group].sum_db +=
        level_db(fall.frame, fall.wide_band) - level_db(fall.from_frame, fall.wide_band);
    ++means[fall.group].count;
  }

  constexpr std::size_t kSize = 6144, kStepFrames = 6;
  constexpr double kBinHz = kMusicRateHz / kSize;
  static const std::vector<double> window = hann_window(kSize);
  for (std::size_t frame = 0; frame < frames.size(); frame += kStepFrames) {
    const double time_s = excerpt_.start_s() + kFrameS * static_cast<double>(frame);
    std::vector<float> powers =
        power_spectrum_at(samples, std::lround((time_s - from_s) * kMusicRateHz), window, kSize);
    for (int octave = 0; octave < kValleyOctaves; ++octave) {
      const double low_hz = 180 * std::exp2(octave);
      const std::span bins(&powers[std::lround(low_hz / kBinHz)], std::lround(low_hz / kBinHz));
      const auto band = static_cast<int>(frame_band_at(1.5 * low_hz));
      // A quarter of a noise's bins lie under 0.29 of its mean.
      const double noise = (is_played ? 1.29 : 1) * performance.noise[band] * kBinHz /
                           (frame_band_hz(band + 1) - frame_band_hz(band));
      const double mean = gain * std::reduce(bins.begin(), bins.end()) / static_cast<double>(bins.size());
      const auto valley = bins.begin() + std::ssize(bins) / 4;
      std::ranges::nth_element(bins, valley);
      Mean& group = means[kFallGroups + 2 * octave + is_pedalled_[frame]];
      group.sum_db += kStepFrames * power_db((gain * *valley + noise) / (mean + noise));
      group.count += kStepFrames;
    }
  }
}

}  // namespace aliquot
