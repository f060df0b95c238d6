#include "engine/output/tone_equalizer.h"

#include <complex>

namespace aliquot {
namespace {

enum ToneBandIndex { kBassBand, kMiddleBand, kTrebleBand };

constexpr double kMiddleQ = 0.7;  // About two octaves wide.

std::array<ToneBand, 3> bands_of(const ToneSettings& settings) {
  return {settings.bass, settings.middle, settings.treble};
}

/// The prewarped corner of the band's filter. A shelf's moves with its gain, so that a cut mirrors a boost
/// and half of either lies at the stated frequency.
double warped_corner(int index, ToneBand band, double rate_hz) {
  const double warped = std::tan(kPi * std::min<double>(band.frequency_hz / rate_hz, 0.45));
  return warped * std::pow(band.gain, 0.5 * (index - kMiddleBand));
}

double peak_damping(double gain) { return 1 / (kMiddleQ * std::sqrt(gain)); }

}  // namespace

ToneEqualizer::ToneEqualizer(double rate_hz)
    : rate_hz_(rate_hz),
      bands_{{{{rate_hz, 1}, {rate_hz, 1}}, {{rate_hz, 1}, {rate_hz, 1}}, {{rate_hz, 1}, {rate_hz, 1}}}} {
  configure({}, /*at_once=*/true);
}

void ToneEqualizer::configure(const ToneSettings& settings, bool at_once) noexcept {
  for (int index = 0; const ToneBand& wanted : bands_of(settings)) {
    bands_[index].gain.aim(wanted.gain, at_once);
    bands_[index].frequency_hz.aim(wanted.frequency_hz, at_once);
    design(index++);
  }
}

void ToneEqualizer::reset() noexcept {
  for (Band& band : bands_) band.states = {};
}

void ToneEqualizer::design(int index) noexcept {
  Band& band = bands_[index];
  band.integrator_gain = warped_corner(index, {band.gain.value(), band.frequency_hz.value()}, rate_hz_);
  band.damping = peak_damping(band.gain.value());
}

void ToneEqualizer::tick() noexcept {
  for (int index = 0; index < std::ssize(bands_); ++index) {
    Band& band = bands_[index];
    band.gain.tick();
    band.frequency_hz.tick();
    if (band.gain.is_moving() || band.frequency_hz.is_moving()) design(index);
    if (band.gain.rests_at(1)) band.states = {};
  }
}

// The filters are made of trapezoidal integrators, whose states stay valid while the coefficients move.
void ToneEqualizer::process(float* left, float* right, int tick_phase, int frames) noexcept {
  for (int index = 0; index < std::ssize(bands_); ++index) {
    Band& band = bands_[index];
    if (band.gain.rests_at(1)) continue;
    const Ramp gain = band.gain.ramp(tick_phase);
    const double g = band.integrator_gain;
    const double loop_gain = index == kMiddleBand ? 1 / (1 + g * (g + band.damping)) : 1 / (1 + g);
    // Scaling the peak's input, not its output, lets the filter smooth the steps of a moving setting.
    const double input_gain = index == kMiddleBand ? band.damping : 1;
    for (int i = 0; i < frames; ++i) {
      for (const int side : {0, 1}) {
        float& sample = (side == 0 ? left : right)[i];
        auto& [first, second] = band.states[side];
        const double integrated = loop_gain * (first + g * (input_gain * sample - second));
        first = 2 * integrated - first;
        if (index == kMiddleBand) second += 2 * g * integrated;
        const double part = index == kTrebleBand ? sample - integrated : integrated;
        sample += static_cast<float>((gain[i] - 1) * part);
      }
    }
  }
}

double ToneEqualizer::gain_at(const ToneSettings& settings, double frequency_hz, double rate_hz) noexcept {
  const std::complex warped(0.0, std::tan(kPi * std::min(frequency_hz / rate_hz, 0.499)));
  double total = 1;
  for (int index = 0; const ToneBand& band : bands_of(settings)) {
    const std::complex s = warped / warped_corner(index, band, rate_hz), damped = peak_damping(band.gain) * s;
    const std::complex part = index == kBassBand     ? 1.0 / (1.0 + s)
                              : index == kMiddleBand ? damped / (s * s + damped + 1.0)
                                                     : s / (1.0 + s);
    total *= std::abs(1.0 + (band.gain - 1.0) * part);
    ++index;
  }
  return total;
}

}  // namespace aliquot
