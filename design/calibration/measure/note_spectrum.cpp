#include "design/calibration/measure/note_spectrum.h"

#include <algorithm>
#include <cmath>

#include "design/math/fft.h"
#include "design/math/statistics.h"
#include "engine/core/constants.h"

namespace aliquot {
namespace {

constexpr double kHighestHz = 17000;
constexpr double kSpareS = 0.3;  // Keeps what smears ahead of the onset clear of the note's end.
constexpr double kFadeS = 0.08;

}  // namespace

NoteSpectrum::NoteSpectrum(const Audio& audio, int span_s) : span_s_(span_s) {
  const auto size = static_cast<std::size_t>(audio.rate_hz * span_s);
  const std::size_t frames =
      std::min(audio.frames(), size - static_cast<std::size_t>(kSpareS * audio.rate_hz));
  const std::size_t fade_frames = std::min(frames / 4, static_cast<std::size_t>(kFadeS * audio.rate_hz));
  valid_s_ = static_cast<double>(frames - fade_frames) / audio.rate_hz;
  for (std::size_t channel = 0; channel < 2; ++channel) {
    std::vector<double> signal(audio.channels[channel].begin(),
                               audio.channels[channel].begin() + static_cast<std::ptrdiff_t>(frames));
    for (std::size_t i = 0; i < fade_frames; ++i) {
      signal[frames - 1 - i] *=
          std::pow(std::sin(kPi / 2 * static_cast<double>(i) / static_cast<double>(fade_frames)), 2);
    }
    const std::vector<std::complex<double>> spectrum = real_fft(signal, size);
    bins_[channel].resize(std::min(spectrum.size(), static_cast<std::size_t>(kHighestHz * span_s)));
    for (std::size_t bin = 0; bin < bins_[channel].size(); ++bin) {
      bins_[channel][bin] = spectrum[bin] * (2.0 / static_cast<double>(size));
    }
  }
}

StereoTrack NoteSpectrum::band(double centre_hz, double half_width_hz,
                               const std::function<double(double)>& shape, std::size_t frames) const {
  const auto centre = std::lround(centre_hz * span_s_), size = static_cast<long>(frames);
  const long reach = std::min(std::lround(half_width_hz * span_s_), size / 2 - 1);
  StereoTrack track{std::vector<std::complex<double>>(frames), std::vector<std::complex<double>>(frames)};
  for (long bin = std::max(1L, centre - reach); bin <= centre + reach && bin < std::ssize(bins_[0]); ++bin) {
    const double gain =
        shape(static_cast<double>(bin - centre) / static_cast<double>(reach + 1)) * static_cast<double>(size);
    for (std::size_t channel = 0; channel < 2; ++channel) {
      track[channel][(bin - centre + size) % size] = std::complex<double>(bins_[channel][bin]) * gain;
    }
  }
  for (auto& channel : track) channel = inverse_fft(channel);
  return track;
}

StereoTrack NoteSpectrum::partial_band(double centre_hz, double half_width_hz, std::size_t frames) const {
  constexpr double kFlat = 0.3;
  const auto shape = [](double x) {
    return std::pow(std::cos(kPi / 2 * std::max(0.0, std::abs(x) - kFlat) / (1 - kFlat)), 2);
  };
  return band(centre_hz, half_width_hz, shape, frames);
}

std::size_t PowerDensity::bin_at(double frequency_hz) const {
  return static_cast<std::size_t>(std::clamp(std::lround(frequency_hz / bin_hz), 0L, std::ssize(bins) - 1));
}

double PowerDensity::median_between(double low_hz, double high_hz) const {
  return median({&bins[bin_at(low_hz)], &bins[bin_at(high_hz)] + 1});
}

double steep_window(double position) {
  const double cosine = std::cos(kTwoPi * position);
  return 0.21747 + cosine * (-0.45325 + cosine * (0.28256 - 0.04672 * cosine));
}

PowerDensity power_density(const Audio& audio, double start_s, double length_s, double padded_s,
                           const std::function<double(double)>& window) {
  const auto first = static_cast<std::size_t>(start_s * audio.rate_hz);
  const auto frames = std::max<std::size_t>(16, static_cast<std::size_t>(length_s * audio.rate_hz));
  const std::size_t size = fft_size_for(std::max(frames, static_cast<std::size_t>(padded_s * audio.rate_hz)));
  std::vector<double> weights(frames);
  double weight_power = 0;
  for (std::size_t i = 0; i < frames; ++i) {
    weights[i] = window((static_cast<double>(i) + 0.5) / static_cast<double>(frames));
    weight_power += weights[i] * weights[i];
  }
  PowerDensity density{audio.rate_hz / static_cast<double>(size), std::vector<double>(size / 2 + 1)};
  for (const std::vector<float>& channel : audio.channels) {
    std::vector<double> signal(frames);
    for (std::size_t i = 0; i < frames && first + i < channel.size(); ++i)
      signal[i] = weights[i] * channel[first + i];
    const std::vector<std::complex<double>> spectrum = real_fft(signal, size);
    for (std::size_t bin = 0; bin < spectrum.size(); ++bin) {
      density.bins[bin] += 2 * std::norm(spectrum[bin]) / (weight_power * audio.rate_hz);
    }
  }
  return density;
}

}  // namespace aliquot
