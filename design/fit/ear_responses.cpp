#include "design/fit/ear_responses.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "design/base/input_error.h"
#include "design/math/resample.h"
#include "engine/dsp/peak.h"

namespace aliquot {
namespace {

constexpr double kLongestEarResponseS = 0.5, kKeptBeforeOnsetS = 0.003;
constexpr double kHighestEarRateHz = 96000;  // The design's time grows with the cube of the rate.
constexpr double kLargestSkewS = 0.005;      // A path of 1.7 m.

std::ptrdiff_t onset_frame(std::span<const float> signal) {
  const float threshold = 0.25F * peak_of(signal);
  return std::ranges::find_if(signal, [=](float sample) { return std::abs(sample) >= threshold; }) -
         signal.begin();
}

void check_ears(const Audio& sound, const std::string& name, std::vector<std::string>& warnings) {
  if (sound.channels.size() < 2)
    throw InputError(name + " has one channel. It needs two: the left ear and then the right");
  if (sound.channels.size() > 2)
    warnings.push_back(
        fmt::format("{} has {} channels; the first two are taken as the ears", name, sound.channels.size()));
  if (peak_of(sound.channels[0], sound.channels[1]) == 0) throw InputError(name + " is silent");
  if (sound.channels[0] == sound.channels[1])
    throw InputError(name + " is the same in both channels. It needs the left ear and then the right");
  if (count_clipped_samples(sound) > 0 && peak_of(sound.channels[0], sound.channels[1]) > 0.99F)
    warnings.push_back(name + " is clipped");
}

}  // namespace

EarResponses prepare_ear_responses(std::array<Audio, 2> sounds, const std::array<std::string, 2>& names) {
  EarResponses ears;
  ears.rate_hz = std::min({sounds[0].rate_hz, sounds[1].rate_hz, kHighestEarRateHz});
  std::array<std::ptrdiff_t, 2> onsets{};
  for (int speaker = 0; speaker < 2; ++speaker) {
    Audio& sound = sounds[speaker];
    check_ears(sound, names[speaker], ears.warnings);
    sound.channels.resize(2);
    // A response keeps its gain only if its samples grow as they become fewer.
    const auto gain = static_cast<float>(sound.rate_hz / ears.rate_hz);
    sound = resample(sound, ears.rate_hz);
    for (auto& channel : sound.channels) {
      for (float& sample : channel) sample *= gain;
    }
    if (peak_of(sound.channels[speaker]) == 0)
      throw InputError(
          fmt::format("the {} channel of {} is silent", speaker == 0 ? "left" : "right", names[speaker]));
    onsets[speaker] = onset_frame(sound.channels[speaker]);
  }
  if (sounds[0].channels == sounds[1].channels)
    throw InputError(
        fmt::format("{} and {} are the same response. Each loudspeaker needs its own", names[0], names[1]));

  ears.skew_s = static_cast<double>(std::abs(onsets[0] - onsets[1])) / ears.rate_hz;
  if (ears.skew_s > kLargestSkewS) {
    ears.warnings.push_back(
        fmt::format("the responses start {:.1f} ms apart, so they cannot share a time axis. The loudspeakers "
                    "are taken to be "
                    "equally far away; if they are not, the canceller will not work",
                    1000 * ears.skew_s));
    ears.skew_s = 0;
  } else {
    onsets.fill(std::min(onsets[0], onsets[1]));
  }
  for (int speaker = 0; speaker < 2; ++speaker) {
    const std::ptrdiff_t first = onsets[speaker] - std::lround(kKeptBeforeOnsetS * ears.rate_hz);
    for (int ear = 0; ear < 2; ++ear) {
      const std::vector<float>& channel = sounds[speaker].channels[ear];
      const std::ptrdiff_t end = std::min<std::ptrdiff_t>(
          std::ssize(channel), first + std::lround(kLongestEarResponseS * ears.rate_hz));
      for (std::ptrdiff_t n = first; n < end; ++n) ears.from[speaker][ear].push_back(n < 0 ? 0 : channel[n]);
    }
  }
  const auto& from = ears.from;
  if (energy(from[0][0]) * energy(from[1][1]) < energy(from[0][1]) * energy(from[1][0])) {
    throw InputError(
        fmt::format("each loudspeaker is louder at the far ear. Are {} and {}, or their channels, swapped?",
                    names[0], names[1]));
  }
  return ears;
}

}  // namespace aliquot
