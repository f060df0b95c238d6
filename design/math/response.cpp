#include "design/math/response.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/base/input_error.h"

namespace aliquot {
namespace {

constexpr std::size_t kFewestFrames = 32;
constexpr double kSilence = 1e-9;

/// Walks back from the first loud sample to where the sound left the noise before it.
std::size_t find_onset(std::span<const double> levels, double rate_hz) {
  const double peak = std::ranges::max(levels);
  const std::size_t loud =
      std::ranges::find_if(levels, [peak](double level) { return level > 0.2 * peak; }) - levels.begin();
  const auto longest_rise = static_cast<std::size_t>(0.01 * rate_hz),
             quiet_run = static_cast<std::size_t>(0.001 * rate_hz) + 1;
  double threshold = 1e-3 * peak;
  if (loud > 2 * longest_rise) {
    const auto before = levels.subspan(loud - 2 * longest_rise, longest_rise);
    threshold = std::clamp(1.5 * std::ranges::max(before), threshold, 0.1 * peak);
  }
  std::size_t onset = loud;
  for (std::size_t n = loud; n-- > 0 && onset - n <= quiet_run;) {
    if (levels[n] > threshold) onset = n;
  }
  return onset;
}

}  // namespace

double energy(std::span<const double> signal) {
  return std::inner_product(signal.begin(), signal.end(), signal.begin(), 0.0);
}

std::size_t decay_frames(std::span<const double> signal, double drop_db) {
  const double allowed = energy(signal) * std::pow(10, -drop_db / 10);
  std::size_t frames = signal.size();
  for (double tail = 0; frames > 0; --frames) {
    tail += signal[frames - 1] * signal[frames - 1];
    if (tail > allowed) break;
  }
  return frames;
}

const Signal& loudest_channel(const Response& response) {
  return *std::ranges::max_element(response.channels, {},
                                   [](const Signal& channel) { return energy(channel); });
}

std::size_t count_clipped_samples(const Audio& audio) {
  std::size_t clipped = 0;
  for (const auto& channel : audio.channels) {
    float peak = 0;
    for (const float sample : channel) peak = std::max(peak, std::abs(sample));
    // A slow wave's crest is nearly flat too, but it is not reached by a steep flank.
    std::size_t run = 0;
    for (std::size_t n = 0; n < channel.size(); ++n) {
      if (std::abs(channel[n]) > 0.9999F * peak) {
        ++run;
        continue;
      }
      const bool is_steep = n + 1 < channel.size() && std::abs(channel[n + 1]) < 0.998F * peak;
      if (run >= 3 && is_steep) clipped += run;
      run = 0;
    }
  }
  return clipped;
}

Response prepare_response(const Audio& audio, const std::string& source) {
  if (audio.rate_hz < 4000 || audio.rate_hz > 768000) {
    throw InputError(fmt::format("{}: a rate of {} Hz is outside 4000 to 768000 Hz", source, audio.rate_hz));
  }
  Response response{.rate_hz = audio.rate_hz, .channels = {}, .warnings = {}};
  const auto used = std::span(audio.channels).first(std::min<std::size_t>(2, audio.channels.size()));
  if (used.size() < audio.channels.size())
    response.warnings.push_back(source + ": only the first two channels are used");
  if (audio.frames() < kFewestFrames) {
    throw InputError(fmt::format("{} is too short: it has {} samples, and a fit needs {}", source,
                                 audio.frames(), kFewestFrames));
  }

  Signal levels(audio.frames());
  for (const auto& channel : used) {
    for (std::size_t n = 0; n < levels.size(); ++n) {
      if (!std::isfinite(channel[n]))
        throw InputError(fmt::format("{} holds NaN or infinity at sample {}", source, n));
      levels[n] = std::max<double>(levels[n], std::abs(channel[n]));
    }
  }
  const auto [least, peak] = std::ranges::minmax(levels);
  if (peak < kSilence || least == peak) throw InputError(source + " is silent");
  if (peak < 1e-4)
    response.warnings.push_back(
        fmt::format("{} is nearly silent: its peak is {:.0f} dB", source, power_db(peak * peak)));

  const std::size_t onset = std::min(find_onset(levels, audio.rate_hz), levels.size() - kFewestFrames);
  std::size_t end =
      std::min(levels.size(), onset + static_cast<std::size_t>(kLongestResponseS * audio.rate_hz));
  const std::size_t shortest_end = onset + static_cast<std::size_t>(0.1 * audio.rate_hz);
  while (end > shortest_end && levels[end - 1] == 0) --end;
  response.lead_in_frames = onset;
  for (const auto& channel : used)
    response.channels.emplace_back(channel.data() + onset, channel.data() + end);

  if (const Signal& loudest = loudest_channel(response); decay_frames(loudest, 10) > loudest.size() * 4 / 5) {
    response.warnings.push_back(source + " does not die away: is it a knock or an impulse response?");
  }
  if (const std::size_t clipped = count_clipped_samples(audio)) {
    response.warnings.push_back(
        fmt::format("{} is clipped ({} samples): the fit will include the distortion", source, clipped));
  }
  return response;
}

}  // namespace aliquot
