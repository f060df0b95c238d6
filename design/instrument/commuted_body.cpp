#include "design/instrument/commuted_body.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "design/math/fft.h"
#include "design/math/response.h"

namespace aliquot {
namespace {

/// The power share of band `index` at a frequency. The shares of all bands add to 1.
double band_share(std::span<const BurstBand> bands, std::size_t index, double frequency_hz) {
  const double centre_hz = bands[index].frequency_hz;
  const bool is_above = frequency_hz > centre_hz;
  if (is_above ? index + 1 == bands.size() : index == 0) return 1;
  const double neighbour_hz = bands[is_above ? index + 1 : index - 1].frequency_hz;
  const double along =
      neighbour_hz == centre_hz ? 1 : (frequency_hz - centre_hz) / (neighbour_hz - centre_hz);
  return along < 1 ? std::pow(std::cos(kPi / 2 * along), 2) : 0;
}

}  // namespace

std::vector<float> render_burst(std::span<const BurstBand> burst, double rate_hz, std::uint32_t seed) {
  constexpr double kHighestHz = 20000;
  const std::size_t size = 2 * static_cast<std::size_t>(std::lround(kLongestBurstS * rate_hz / 2));
  std::vector<float> table(size);
  std::size_t length = 1;
  for (std::size_t index = 0; index < burst.size(); ++index) {
    std::mt19937 random(seed * 1009 + static_cast<std::uint32_t>(index));
    std::vector<Complex> spectrum(size / 2 + 1);
    double wanted_energy = 0;
    for (std::size_t bin = 1; bin < size / 2; ++bin) {
      const double frequency_hz = static_cast<double>(bin) * rate_hz / static_cast<double>(size);
      const double share = frequency_hz < kHighestHz ? band_share(burst, index, frequency_hz) : 0;
      if (share == 0) continue;
      spectrum[bin] = std::polar(std::sqrt(share), kTwoPi * std::ldexp(static_cast<double>(random()), -32));
      wanted_energy += 2 * share * std::pow(burst[index].level, 2) / static_cast<double>(size);
    }
    if (wanted_energy == 0) continue;

    // A sudden start would splash a loud low band over the quiet high ones.
    const double rise_frames = 0.5 * rate_hz / burst[index].frequency_hz;
    const double decay = std::max(burst[index].decay_rate, kDecayRateTimesT60 / kLongestBurstS) / rate_hz;
    std::vector<double> noise = inverse_real_fft(spectrum);
    noise.resize(std::min(size, static_cast<std::size_t>(rise_frames + kDecayRateTimesT60 / decay) + 2));
    for (std::size_t n = 0; n < noise.size(); ++n) {
      const double time = static_cast<double>(n) + 0.5;
      noise[n] *=
          std::exp(-decay * time) * std::pow(std::sin(kPi / 2 * std::min(1.0, time / rise_frames)), 2);
    }
    const double scale = std::sqrt(wanted_energy / energy(noise));
    for (std::size_t n = 0; n < noise.size(); ++n) table[n] += static_cast<float>(scale * noise[n]);
    length = std::max(length, noise.size());
  }
  table.resize(length);
  return table;
}

std::vector<float> excitation_table(const CommutedBody& body, double rate_hz, std::uint32_t seed) {
  if (body.residual.empty()) return render_burst(body.burst, rate_hz, seed);
  const auto frames = static_cast<std::size_t>(kLongestBurstS * rate_hz);
  const Signal response = impulse_response(compile_body(body.residual, nullptr, {}, rate_hz), frames)[0];
  std::vector<float> table(std::min(frames, decay_frames(response, 50) * 5 / 4 + 1));
  for (std::size_t n = 0; n < table.size(); ++n) {
    const double left = 1 - static_cast<double>(n) / static_cast<double>(table.size());
    table[n] = static_cast<float>(response[n] * std::pow(std::sin(kPi / 2 * std::min(1.0, 5 * left)), 2));
  }
  return table;
}

std::vector<BurstBand> describe_as_burst(std::span<const double> response, double rate_hz) {
  std::vector<BurstBand> burst;
  for (double hz = 62.5; hz < std::min(17000.0, 0.45 * rate_hz); hz *= std::numbers::sqrt2)
    burst.push_back({hz});
  const std::size_t size = fft_size_for(response.size() + static_cast<std::size_t>(0.1 * rate_hz));
  const std::vector<Complex> spectrum = real_fft(response, size);
  for (std::size_t index = 0; index < burst.size(); ++index) {
    std::vector<Complex> band = spectrum;
    double power = 0, width = 0;
    for (std::size_t bin = 0; bin < band.size(); ++bin) {
      const double share =
          band_share(burst, index, static_cast<double>(bin) * rate_hz / static_cast<double>(size));
      band[bin] *= std::sqrt(share);
      power += std::norm(band[bin]);
      width += share;
    }
    burst[index].level = std::sqrt(power / width);

    // An exponential burst has given nine tenths of its energy after ln(10) / (2 decay_rate).
    std::vector<double> signal = inverse_real_fft(band);
    signal.resize(response.size());
    const std::size_t frames = decay_frames(signal, 10);
    burst[index].decay_rate = std::numbers::ln10 * rate_hz / (2 * static_cast<double>(frames + 1));
  }
  return burst;
}

}  // namespace aliquot
