#include "design/fit/install.h"

#include <algorithm>

#include <fmt/format.h>

#include "design/base/input_error.h"
#include "design/fit/body_design.h"
#include "design/math/bands.h"
#include "design/math/fft.h"

namespace aliquot {

namespace {

constexpr double kColourResponseS = 2;
constexpr double kMostColourGain = 1000;

/// One pass leaves a steep slope partly uncorrected, since the smoothing spreads it.
constexpr int kColourPasses = 3;

std::size_t colour_frames(double rate_hz) {
  return fft_size_for(static_cast<std::size_t>(kColourResponseS * rate_hz));
}

std::vector<Signal> stereo_response(const Body& body, double rate_hz) {
  const auto [left, right] =
      impulse_response(compile_body(body, nullptr, {}, rate_hz), colour_frames(rate_hz));
  return {left, right};
}

/// The power of both channels, averaged over an octave around each bin.
std::vector<double> broad_power(const std::vector<Signal>& channels) {
  std::vector<double> power = power_spectrum(channels[0], channels[0].size());
  std::ranges::transform(power, power_spectrum(channels[1], channels[1].size()), power.begin(), std::plus());
  return smooth_in_octaves(power, 1);
}

/// Filters the body's response to the other's broad shape, and fits the same poles to it again.
Body with_colour_of(const Body& other, Body body) {
  scale_body(body, mean_gain(other) / mean_gain(body));
  const std::vector<double> wanted = broad_power(stereo_response(other, body.rate_hz));
  const std::vector<Signal> own = stereo_response(body, body.rate_hz);
  Response response{.rate_hz = body.rate_hz, .channels = own, .warnings = {}};
  std::vector<double> gains(wanted.size(), 1.0);
  for (int pass = 0; pass < kColourPasses; ++pass) {
    const std::vector<double> reached = broad_power(response.channels);
    for (std::size_t bin = 0; bin < gains.size(); ++bin) {
      gains[bin] = std::clamp(gains[bin] * std::sqrt(wanted[bin] / (reached[bin] + 1e-30)),
                              1 / kMostColourGain, kMostColourGain);
    }
    const Signal filter = inverse_real_fft(minimum_phase_spectrum(gains));
    for (const int side : {0, 1})
      (response.channels[side] = convolve(own[side], filter)).resize(own[side].size());
  }
  std::vector<Pole> poles;
  for (const BodyMode& mode : body.modes) poles.push_back({mode.frequency_hz, mode.decay_rate});
  return design_body(response, poles, {.fir_taps = static_cast<int>(body.fir[0].size())});
}

}  // namespace

double colour_difference_db(const Body& first, const Body& second) {
  constexpr double kRateHz = 16000;
  const std::vector<double> one = broad_power(stereo_response(first, kRateHz)),
                            other = broad_power(stereo_response(second, kRateHz));
  double most_db = 0;
  for (int octave = 0; octave < 7; ++octave) {
    const auto bin = static_cast<std::size_t>(std::ldexp(62.5, octave) / kRateHz *
                                              static_cast<double>(colour_frames(kRateHz)));
    most_db = std::max(most_db, std::abs(power_db(one[bin]) - power_db(other[bin])));
  }
  return most_db;
}

double install_body(Preset& preset, Body body, BodySlot slot, BodyColour colour) {
  if (static_cast<double>(body.fir[0].size()) > kLongestFirS * body.rate_hz) {
    throw InputError(fmt::format("a preset holds an FIR part of at most {} s", kLongestFirS));
  }
  const double factor = mean_gain(preset.body) / mean_gain(body);
  if (colour == BodyColour::kPresets && !body.modes.empty()) {
    body = with_colour_of(preset.body, std::move(body));
  } else {
    scale_body(body, factor);
  }
  if (slot == BodySlot::kSecond) {
    preset.second_body = std::move(body);
  } else {
    preset.body = std::move(body);
    preset.commuted.reset();
  }
  return power_db(factor * factor);
}

void install_pedal_resonance(Preset& preset, PedalResonance pedal) {
  if (preset.kind != InstrumentKind::kPiano) {
    throw InputError(fmt::format("only a piano plays pedal resonance, and '{}' is not one", preset.name));
  }
  if (pedal.modes.empty()) throw InputError("the pedal resonance has no modes");
  preset.pedal = std::move(pedal);
}

}  // namespace aliquot
