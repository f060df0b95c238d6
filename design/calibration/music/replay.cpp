#include "design/calibration/music/replay.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "design/base/parallel_for.h"
#include "design/compile/compile.h"
#include "design/compile/compile_piano.h"
#include "design/math/statistics.h"
#include "engine/core/decibels.h"
#include "engine/piano/piano.h"
#include "engine/synth/synth.h"

namespace aliquot {
namespace {

constexpr double kLeadOutS = 0.7;
constexpr double kMaskedDb = 47;

// Far enough under the limiter for any playing.
constexpr float kHeadroom = 0.25F;

std::vector<TimedMessage> messages_of(const Excerpt& excerpt, double from_s, int frames) {
  std::vector<TimedMessage> messages;
  const auto add = [&](double time_s, int status, int first, int second) {
    const double frame = std::clamp((time_s - from_s) * kMusicRateHz, 0.0, 1.0 * frames);
    messages.push_back({.frame = static_cast<int>(frame),
                        .message = {static_cast<std::uint8_t>(status), static_cast<std::uint8_t>(first),
                                    static_cast<std::uint8_t>(second)}});
  };
  std::map<int, int> opening;
  for (const auto& [time_s, message] : excerpt.performance->pedals) {
    if (time_s <= from_s) opening[message.data1] = message.data2;
    if (time_s > from_s && time_s < excerpt.end_s() + kLeadOutS)
      add(time_s, message.status, message.data1, message.data2);
  }
  for (const auto& [controller, value] : opening) add(from_s, 0xB0, controller, value);
  Excerpt longer = excerpt;
  longer.frame_count += static_cast<std::size_t>(kLeadOutS / kFrameS);
  for (const PlayedNote& note : longer.notes(kLeadInS)) {
    add(note.on_s, 0x90, note.key, note.velocity);
    add(note.off_s, 0x80, note.key, note.release_velocity);
  }
  std::ranges::stable_sort(messages, {}, &TimedMessage::frame);
  return messages;
}

Replay play_excerpt(const Preset& preset, const PianoModel& model, const Excerpt& excerpt) {
  std::unique_ptr<Sound> sound = compile_settings(preset);
  sound->instrument = std::make_unique<Piano>(model);
  sound->midi = {};
  sound->output.gain = kHeadroom;
  const auto synth = std::make_unique<Synth>(kMusicRateHz);
  synth->set_sound(std::move(sound));

  const auto lead_in = static_cast<std::size_t>(kLeadInS * kMusicRateHz);
  const std::size_t frames =
      lead_in + excerpt.frame_count * kFrameHop + static_cast<std::size_t>(kLeadOutS * kMusicRateHz);
  Replay result{.samples = std::vector<float>(frames), .from_s = excerpt.start_s() - kLeadInS, .frames = {}};
  std::vector<float> right(frames);
  synth->process(messages_of(excerpt, result.from_s, static_cast<int>(frames)), result.samples.data(),
                 right.data(), static_cast<int>(frames));
  for (std::size_t n = 0; n < frames; ++n)
    result.samples[n] = (result.samples[n] + right[n]) / (2 * kHeadroom);
  result.frames = measure_frames(result.samples, lead_in, excerpt.frame_count);
  return result;
}

}  // namespace

void replay(const Preset& preset, std::span<const Excerpt> excerpts, bool on_all_cores,
            const std::function<void(std::size_t, Replay)>& take) {
  const auto model = std::make_unique<const PianoModel>(compile_piano_model(preset, kMusicRateHz));
  const auto play = [&](std::size_t index) { take(index, play_excerpt(preset, *model, excerpts[index])); };
  if (on_all_cores) return parallel_for(excerpts.size(), play);
  for (std::size_t index = 0; index < excerpts.size(); ++index) play(index);
}

void match_gains(std::span<const Excerpt> excerpts, const PlayedFrames& played) {
  constexpr float kLoudShare = 0.005F, kClearOfNoise = 30;
  std::map<RecordedPerformance*, std::vector<double>> ratios;
  for (std::size_t index = 0; index < excerpts.size(); ++index) {
    RecordedPerformance* performance = excerpts[index].performance;
    const Frame noise = widened(performance->noise);
    for (std::size_t t = 0; t < played[index].size(); t += 3) {
      const Frame real = widened(excerpts[index].recorded()[t]), model = widened(played[index][t]);
      const float loud = kLoudShare * std::ranges::max(real);
      for (int band = 0; band < performance->heard_bands; band += 3) {
        if (real[band] > std::max(loud, kClearOfNoise * noise[band]) && model[band] > 0)
          ratios[performance].push_back(real[band] / model[band]);
      }
    }
  }
  for (auto& [performance, values] : ratios)
    performance->gain = static_cast<float>(median(std::move(values)));
}

Frame masking_of(const Frame& recorded, const RecordedPerformance& performance) {
  static const auto share = static_cast<float>(power_of(-kMaskedDb));
  const float masked = share * std::ranges::max(recorded);
  Frame masking;
  for (int band = 0; band < kFrameBands; ++band) masking[band] = masked + performance.noise[band] + 1e-14F;
  return masking;
}

double music_error_db(std::span<const Excerpt> excerpts, const PlayedFrames& played) {
  double sum_db = 0, cells = 1e-9;
  for (std::size_t index = 0; index < excerpts.size(); ++index) {
    const RecordedPerformance& performance = *excerpts[index].performance;
    const Frame noise = widened(performance.noise);
    for (std::size_t t = 0; t < played[index].size(); ++t) {
      const Frame& recorded = excerpts[index].recorded()[t];
      const Frame real = widened(recorded), model = widened(played[index][t]),
                  masking = widened(masking_of(recorded, performance));
      for (int band = 3; band < performance.heard_bands; band += 3) {
        const float floor = 2 * masking[band], made = performance.gain * model[band] + noise[band];
        if (std::max(real[band], made) < floor) continue;
        sum_db += std::abs(power_db(std::max(made, floor) / std::max(real[band], floor)));
        ++cells;
      }
    }
  }
  return sum_db / cells;
}

}  // namespace aliquot
