#include "design/calibration/measure/noise_course.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/base/input_error.h"
#include "design/calibration/measure/note_spectrum.h"

namespace aliquot {
namespace {

constexpr double kRingFromS = 0.5, kRingS = 1;
constexpr int kFirstTrebleBand = 12;

Audio from_first_sound(Audio audio) {
  float peak = 0;
  for (const std::vector<float>& channel : audio.channels) {
    for (const float sample : channel) {
      if (!std::isfinite(sample)) throw InputError("it holds samples that are not numbers");
      peak = std::max(peak, std::abs(sample));
    }
  }
  if (peak == 0) throw InputError("it is silent");
  std::ptrdiff_t first = std::ssize(audio.channels[0]);
  for (const std::vector<float>& channel : audio.channels) {
    const auto sound =
        std::ranges::find_if(channel, [peak](float sample) { return std::abs(sample) > peak / 100; });
    first = std::min(first, sound - channel.begin());
  }
  for (std::vector<float>& channel : audio.channels) channel.erase(channel.begin(), channel.begin() + first);
  return audio;
}

DiffuseBandGains band_powers(const PowerDensity& density) {
  DiffuseBandGains powers{};
  for (int band = 0; band < kDiffuseBands; ++band) {
    const std::size_t first = density.bin_at(diffuse_band_hz(band - 0.5)),
                      end = density.bin_at(diffuse_band_hz(band + 0.5));
    powers[band] = static_cast<float>(density.bin_hz * std::reduce(&density.bins[first], &density.bins[end]));
  }
  return powers;
}

}  // namespace

NoiseCourse measure_noise_course(const Audio& recording) {
  // Low bands need a long window, and high ones a short one to show a thump.
  constexpr double kShortS = 0.025, kLongS = 0.1, kLongBelowHz = 250;
  Audio audio = from_first_sound(recording);
  NoiseCourse course;
  if (audio.seconds() > kRingFromS + kRingS)
    course.ring = band_powers(power_density(audio, kRingFromS, kRingS, kRingS));
  for (std::vector<float>& channel : audio.channels) {
    channel.resize(static_cast<std::size_t>(audio.rate_hz));
    channel.insert(channel.begin(), static_cast<std::size_t>(kLongS * audio.rate_hz), 0.0F);
  }
  for (int step = 0; step < kNoiseSteps; ++step) {
    const double middle_s = kLongS + (step + 0.5) * kNoiseStepS;
    const DiffuseBandGains brief =
                               band_powers(power_density(audio, middle_s - kShortS / 2, kShortS, 2 * kLongS)),
                           slow =
                               band_powers(power_density(audio, middle_s - kLongS / 2, kLongS, 2 * kLongS));
    for (int band = 0; band < kDiffuseBands; ++band)
      course.steps[step][band] = diffuse_band_hz(band) < kLongBelowHz ? slow[band] : brief[band];
  }
  return course;
}

int sharpest_step(const NoiseCourse& course) {
  const auto treble = [](const DiffuseBandGains& powers) {
    return std::reduce(powers.begin() + kFirstTrebleBand, powers.end());
  };
  return static_cast<int>(std::ranges::max_element(course.steps, {}, treble) - course.steps.begin());
}

}  // namespace aliquot
