#include "design/fit/amplifier_measurement.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/base/input_error.h"
#include "design/compile/compile_stages.h"
#include "design/math/bands.h"
#include "design/math/fft.h"
#include "design/math/resample.h"
#include "engine/dsp/peak.h"

namespace aliquot {
namespace {

constexpr double kShortestMeasurementS = 0.2;
constexpr std::ptrdiff_t kMostMeasuredFrames = 1 << 22;  // The fit holds a spectrum for each order.

double mean_of(std::span<const double> signal) {
  return std::accumulate(signal.begin(), signal.end(), 0.0) / static_cast<double>(signal.size());
}

void check_recording(const RecordedSignal& signal) {
  if (static_cast<double>(signal.samples.size()) < kShortestMeasurementS * signal.rate_hz) {
    throw InputError(
        fmt::format("{} is shorter than {} s. An amplifier is fitted to a sweep, noise or playing",
                    signal.name, kShortestMeasurementS));
  }
  const auto [lowest, highest] = std::ranges::minmax(signal.samples);
  if (highest - lowest < 1e-7F) throw InputError(signal.name + " is silent");
}

/// The peak of the cross-correlation, in which every frequency that the input holds counts alike.
std::ptrdiff_t find_delay(std::span<const float> input, std::span<const float> output) {
  const std::size_t size = fft_size_for(input.size() + output.size());
  const std::vector<Complex> sent = real_fft(input, size);
  std::vector<Complex> cross = real_fft(output, size);
  double mean_power = 0;
  for (const Complex bin : sent) mean_power += std::norm(bin) / static_cast<double>(sent.size());
  for (std::size_t bin = 0; bin < cross.size(); ++bin) {
    const double power = std::norm(sent[bin]);
    cross[bin] *= std::conj(sent[bin]);
    cross[bin] *= power / (power + 1e-3 * mean_power) / (std::sqrt(std::norm(cross[bin])) + 1e-100);
  }
  const Signal correlation = inverse_real_fft(cross);
  const std::ptrdiff_t peak =
      std::ranges::max_element(correlation, {}, [](double value) { return std::abs(value); }) -
      correlation.begin();
  return peak < std::ssize(output) ? peak : peak - static_cast<std::ptrdiff_t>(size);
}

/// The first frame of sound, and the one after the last.
std::pair<std::ptrdiff_t, std::ptrdiff_t> sounding_frames(std::span<const float> signal) {
  const auto sounds = [floor = 1e-3F * peak_of(signal)](float sample) { return std::abs(sample) > floor; };
  return {std::find_if(signal.begin(), signal.end(), sounds) - signal.begin(),
          signal.rend() - std::find_if(signal.rbegin(), signal.rend(), sounds)};
}

void warn_of_missing_octaves(AmplifierMeasurement& measurement, const std::string& name) {
  const std::size_t size = fft_size_for(measurement.input.size());
  const std::vector<double> power = power_spectrum(measurement.input, size);
  const double whole = std::accumulate(power.begin(), power.end(), 0.0);
  const auto bin_at = [&](double hz) {
    return power.begin() + std::lround(std::min(hz / measurement.rate_hz, 0.5) * static_cast<double>(size));
  };
  for (double hz = 250; hz <= 4000 && hz < measurement.rate_hz / 3; hz *= 2) {
    if (std::accumulate(bin_at(hz / std::numbers::sqrt2), bin_at(hz * std::numbers::sqrt2), 0.0) >
        1e-6 * whole)
      continue;
    measurement.warnings.push_back(fmt::format(
        "{} holds almost nothing around {} Hz, so the amplifier is not known there. A sweep would cover it",
        name, hz));
    return;
  }
}

double band_energy(const AmplifierMeasurement& measurement, std::span<const double> signal) {
  const auto part = signal.subspan(measurement.first_frame, measurement.end_frame - measurement.first_frame);
  Signal centred(part.begin(), part.end());
  const double mean = mean_of(centred);
  for (double& sample : centred) sample -= mean;
  const std::size_t size = fft_size_for(centred.size());
  const std::vector<double> power = power_spectrum(centred, size);
  const double share = std::min(kAmplifierBandShare, 20000 / measurement.rate_hz);
  return std::accumulate(power.begin(), power.begin() + std::lround(share * static_cast<double>(size)), 0.0);
}

}  // namespace

Audio make_sweep(const SweepOptions& options) {
  constexpr double kLowestHz = 20, kSilenceS = 0.5, kFadeS = 0.01;
  const auto frames_in = [&](double seconds) { return static_cast<std::size_t>(seconds * options.rate_hz); };
  std::vector<float> samples(frames_in(kSilenceS));
  for (const auto& [share, level_db] : {std::pair{0.45, -14.0}, {0.3, -6.0}, {0.25, 0.0}}) {
    const double seconds = share * options.seconds, peak = std::pow(10, (options.peak_db + level_db) / 20);
    const double growth = std::log(std::min(20000.0, 0.45 * options.rate_hz) / kLowestHz) / seconds;
    for (std::size_t n = 0; n < frames_in(seconds); ++n) {
      const double time_s = static_cast<double>(n) / options.rate_hz;
      const double fade = smooth_step(static_cast<float>(std::min(time_s, seconds - time_s) / kFadeS));
      samples.push_back(static_cast<float>(
          peak * fade * std::sin(kTwoPi * kLowestHz * std::expm1(growth * time_s) / growth)));
    }
  }
  samples.resize(samples.size() + frames_in(2 * kSilenceS));
  return {options.rate_hz, {samples}};
}

AmplifierMeasurement align_measurement(RecordedSignal input, RecordedSignal output) {
  constexpr double kUsualRateHz = 48000, kSilenceKeptS = 0.5, kSettlingS = 0.1, kPrecursorS = 0.02;
  check_recording(input);
  check_recording(output);
  AmplifierMeasurement result;
  result.rate_hz = output.rate_hz;
  if (static_cast<double>(input.samples.size()) * output.rate_hz / input.rate_hz > kMostMeasuredFrames)
    result.rate_hz = std::min(result.rate_hz, kUsualRateHz);
  for (RecordedSignal* signal : {&input, &output})
    signal->samples = resample(signal->samples, signal->rate_hz, result.rate_hz);
  const auto frames_in = [&](double seconds) {
    return static_cast<std::ptrdiff_t>(seconds * result.rate_hz);
  };

  // Frames are counted in the input from here on.
  const auto [onset, ending] = sounding_frames(input.samples);
  if (std::ssize(input.samples) - onset > kMostMeasuredFrames) {
    input.samples.resize(onset + kMostMeasuredFrames);
    if (ending > std::ssize(input.samples)) {
      result.warnings.push_back(fmt::format("only the first {:.0f} s of {} are used",
                                            kMostMeasuredFrames / result.rate_hz, input.name));
    }
  }
  const std::ptrdiff_t delay = find_delay(input.samples, output.samples);
  const std::ptrdiff_t first = std::max({std::ptrdiff_t{0}, -delay, onset - frames_in(kSilenceKeptS)});
  const std::ptrdiff_t end = std::min(
      {std::ssize(input.samples), std::ssize(output.samples) - delay, ending + frames_in(kSilenceKeptS)});
  if (end - first < frames_in(kShortestMeasurementS) || std::min(end, ending) <= std::max(first, onset)) {
    throw InputError(
        fmt::format("{} does not seem to be an amplifier's answer to {}: they have less than {} s in common",
                    output.name, input.name, kShortestMeasurementS));
  }
  result.delay_s = static_cast<double>(delay) / result.rate_hz;
  result.input.assign(input.samples.begin() + first, input.samples.begin() + end);
  result.output.assign(output.samples.begin() + first + delay, output.samples.begin() + end + delay);

  // A recording that starts in the middle of the sound rings with input that is not known.
  const bool starts_at_rest = onset > first;
  result.first_frame = starts_at_rest ? 0 : std::min(frames_in(kSettlingS), (end - first) / 4);
  result.end_frame = end - first - frames_in(kPrecursorS);

  // The output's offset and noise show before the input begins, or else after the answer has died away.
  std::ptrdiff_t quiet_end = std::min(onset + delay - frames_in(kPrecursorS), std::ssize(output.samples));
  std::ptrdiff_t quiet_first = std::max(std::ptrdiff_t{0}, quiet_end - frames_in(kSilenceKeptS));
  if (quiet_end - quiet_first < frames_in(kSettlingS)) {
    quiet_first = ending + delay + frames_in(3 * kSettlingS);
    quiet_end = end + delay;
  }
  if (quiet_end - quiet_first >= frames_in(kSettlingS)) {
    const Signal quiet(output.samples.begin() + quiet_first, output.samples.begin() + quiet_end);
    const double offset = mean_of(quiet);
    for (double& sample : result.output) sample -= offset;
    result.noise_power = std::max(energy(quiet) / static_cast<double>(quiet.size()) - offset * offset, 0.0);
  } else {
    result.doubtful_offset = mean_of(result.output);
    for (double& sample : result.output) sample -= result.doubtful_offset;
  }
  const double peak = peak_of(input.samples);
  result.is_at_one_level =
      energy(result.input) >
      0.35 * peak * peak * static_cast<double>(std::min(end, ending) - std::max(first, onset));
  warn_of_missing_octaves(result, input.name);
  return result;
}

double relative_error(const AmplifierMeasurement& measurement, std::span<const double> difference) {
  return band_energy(measurement, difference) / (band_energy(measurement, measurement.output) + 1e-100);
}

}  // namespace aliquot
