#include "design/calibration/music/performance.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "design/base/input_error.h"
#include "design/math/resample.h"
#include "engine/core/constants.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr int kDrumChannel = 9;

void read_messages(const std::vector<PlayedMessage>& messages, RecordedPerformance& performance) {
  constexpr double kUnendedNoteS = 5;
  std::map<int, std::size_t> held;
  // A Disklavier repeats its pedal as a switch on another channel, so the finest channel is taken.
  std::map<std::pair<int, int>, std::vector<PlayedMessage>> pedals;
  for (const auto& [time_s, message] : messages) {
    const int kind = message.status & 0xF0, channel = message.status & 15, key = message.data1;
    if (kind == 0xB0 && (key == 64 || key == 66 || key == 67))
      pedals[{key, channel}].push_back({.time_s = time_s, .message = {0xB0, message.data1, message.data2}});
    if ((kind != 0x80 && kind != 0x90) || channel == kDrumChannel || key < kLowestPianoKey ||
        key >= kLowestPianoKey + kPianoKeys)
      continue;
    if (const auto earlier = held.extract(key)) {
      performance.notes[earlier.mapped()].off_s = time_s;
      if (kind == 0x80) performance.notes[earlier.mapped()].release_velocity = message.data2;
    }
    if (kind == 0x80 || message.data2 == 0) continue;
    held[key] = performance.notes.size();
    performance.notes.push_back(
        {.key = key, .velocity = message.data2, .on_s = time_s, .off_s = time_s + kUnendedNoteS});
  }
  std::map<int, std::vector<PlayedMessage>> finest;
  for (auto& [place, moves] : pedals) {
    if (moves.size() > finest[place.first].size()) finest[place.first] = std::move(moves);
  }
  for (const auto& [controller, moves] : finest)
    performance.pedals.insert(performance.pedals.end(), moves.begin(), moves.end());
  std::ranges::stable_sort(performance.pedals, {}, &PlayedMessage::time_s);
}

std::vector<float> mono_of(Audio audio) {
  if (audio.frames() == 0) throw InputError("its recording is empty");
  std::vector<float>& sum = audio.channels[0];
  for (std::size_t channel = 1; channel < audio.channels.size(); ++channel)
    std::ranges::transform(sum, audio.channels[channel], sum.begin(), std::plus());
  double energy = 0;
  for (const float sample : sum) energy += 1.0 * sample * sample;
  if (!std::isfinite(energy)) throw InputError("its recording holds samples that are not numbers");
  if (energy == 0) throw InputError("its recording is silent");
  const auto gain = static_cast<float>(0.03 * std::sqrt(static_cast<double>(sum.size()) / energy));
  for (float& sample : sum) sample *= gain;
  return resample(sum, audio.rate_hz, kMusicRateHz);
}

// The noise is each band's quietest quarter of a second that is not digital silence.
void measure_noise(RecordedPerformance& performance, double rate_hz) {
  constexpr std::size_t kSpan = 12;
  constexpr float kSilence = 1e-13F, kLeastRange = 12, kMeanOverLeast = 1.6F;
  Frame loudest{};
  performance.noise.fill(1);
  for (std::size_t first = 2; first + kSpan + 2 < performance.frames.size(); first += kSpan / 2) {
    Frame mean{};
    bool is_silent = false;
    for (const Frame& frame : std::span(performance.frames).subspan(first, kSpan)) {
      is_silent = is_silent || std::ranges::max(frame) < kSilence;
      for (int band = 0; band < kFrameBands; ++band) mean[band] += frame[band] / kSpan;
    }
    for (int band = 0; band < kFrameBands && !is_silent; ++band) {
      performance.noise[band] = std::min(performance.noise[band], kMeanOverLeast * mean[band]);
      loudest[band] = std::max(loudest[band], mean[band]);
    }
  }
  // A lossy file is cut off far below half its rate.
  const auto is_heard = [&](int band) {
    return frame_band_hz(band + 1) < 0.45 * rate_hz &&
           loudest[band] > kLeastRange * performance.noise[band] &&
           loudest[band] > std::ranges::max(loudest) * power_of(-75);
  };
  for (performance.heard_bands = kFrameBands;
       performance.heard_bands > 0 && !is_heard(performance.heard_bands - 1);)
    --performance.heard_bands;
}

}  // namespace

void RecordedPerformance::retime(double offset_s, double stretch) {
  for (PlayedNote& note : notes) {
    note.on_s = offset_s + note.on_s * stretch;
    note.off_s = offset_s + note.off_s * stretch;
  }
  for (PlayedMessage& pedal : pedals) pedal.time_s = offset_s + pedal.time_s * stretch;
}

RecordedPerformance load_performance(const PerformanceSource& source) {
  RecordedPerformance performance;
  performance.name = source.name;
  read_messages(source.messages, performance);
  if (performance.notes.size() < kFewestPerformedNotes)
    throw InputError(fmt::format("its MIDI has {} piano notes, and a performance needs {}",
                                 performance.notes.size(), kFewestPerformedNotes));
  Audio audio = source.load();
  const double rate_hz = audio.rate_hz;
  performance.samples = mono_of(std::move(audio));
  performance.frames = measure_frames(performance.samples, 0, performance.samples.size() / kFrameHop);
  measure_noise(performance, rate_hz);
  if (frame_band_hz(performance.heard_bands) < 1000)
    throw InputError("its recording holds little but steady noise");
  return performance;
}

std::span<PlayedNote> Excerpt::notes(double lead_in_s) const {
  const auto at = [this](double time_s) {
    return std::ranges::lower_bound(performance->notes, time_s, {}, &PlayedNote::on_s);
  };
  return {at(start_s() - lead_in_s), at(end_s())};
}

std::vector<float> pedal_damping(const Excerpt& excerpt, const DamperDescription& dampers,
                                 long lead_in_frames) {
  std::vector<float> amounts;
  auto next = excerpt.performance->pedals.begin();
  double value = 0;
  for (long frame = -lead_in_frames; frame < static_cast<long>(excerpt.frame_count); ++frame) {
    for (; next != excerpt.performance->pedals.end() &&
           next->time_s < excerpt.start_s() + static_cast<double>(frame) * kFrameS;
         ++next) {
      if (next->message.data1 == 64) value = next->message.data2;
    }
    const double contact = (dampers.pedal_clears - value) / (dampers.pedal_clears - dampers.pedal_touches);
    amounts.push_back(static_cast<float>(std::pow(std::clamp(contact, 0.0, 1.0), 3)));
  }
  return amounts;
}

std::vector<Excerpt> cut_into_excerpts(std::span<RecordedPerformance> performances) {
  constexpr double kShortestS = 3, kLongestS = 24, kRingOutS = 1.5;
  const auto played_s = [](const RecordedPerformance& performance) {
    return std::pair{std::max(performance.notes.front().on_s - 0.1, 0.0),
                     std::min(performance.notes.back().off_s + kRingOutS, performance.seconds() - 0.1)};
  };
  double total_s = 0;
  for (const RecordedPerformance& performance : performances)
    total_s += played_s(performance).second - played_s(performance).first;
  std::vector<Excerpt> excerpts;
  for (RecordedPerformance& performance : performances) {
    const auto [from_s, to_s] = played_s(performance);
    const double count = std::ceil((to_s - from_s) / std::clamp(total_s / 10, kShortestS, kLongestS));
    const auto frames =
        static_cast<std::size_t>(std::max(to_s - from_s, 0.0) / kFrameS / std::max(count, 1.0));
    for (std::size_t i = 0; static_cast<double>(i) < count; ++i) {
      const Excerpt excerpt{.performance = &performance,
                            .first_frame = static_cast<std::size_t>(from_s / kFrameS) + i * frames,
                            .frame_count = frames};
      if (!excerpt.notes().empty()) excerpts.push_back(excerpt);
    }
  }
  return excerpts;
}

}  // namespace aliquot
