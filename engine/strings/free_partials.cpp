#include "engine/strings/free_partials.h"

#include <algorithm>
#include <complex>

#include "engine/dsp/phasor_wave.h"

namespace aliquot {
namespace {

using Complex = std::complex<float>;

// A partial that only the side waveguide has still needs a phasor to turn.
constexpr float kLeastPhasor = 1e-12F;

void put(Complex value, Lanes& real, Lanes& imaginary, std::size_t lane) noexcept {
  real[lane] = value.real();
  imaginary[lane] = value.imag();
}

}  // namespace

FreePartials::FreePartials(std::span<const Resonance> partials, float left_gain, float right_gain,
                           int hop_samples)
    : modes_(ResonatorBank(partials), hop_samples),
      poles_(modes_.pack_count()),
      side_shares_(modes_.pack_count()),
      left_gain_(left_gain),
      right_gain_(right_gain) {
  for (std::size_t i = 0; i < poles_.size() * kLanes; ++i) {
    const bool is_spare = i >= partials.size();
    const Resonance& partial = is_spare ? partials.back() : partials[i];
    PoleLanes& poles = poles_[i / kLanes];
    const std::complex<double> step = 1.0 - std::polar(std::exp(partial.decay), -partial.omega);
    put(Complex(step), poles.step.real, poles.step.imaginary, i % kLanes);
    put(is_spare ? 0 : Complex(partial.left), poles.gain.real, poles.gain.imaginary, i % kLanes);
  }
}

void FreePartials::take(const Waveguide& main, const Waveguide* side) noexcept {
  const std::array loops{main.state(), (side != nullptr ? *side : main).state()};
  const std::span<PhasorPack> packs = modes_.wake_first(poles_.size());
  for (std::size_t index = 0; index < poles_.size(); ++index) {
    PhasorPack& pack = packs[index];
    ComplexLanes& shares = side_shares_[index];
    auto [mains, sides] = loop_phasors(loops, poles_[index]);
    if (side == nullptr) sides = {};
    for (int lane = 0; lane < kLanes; ++lane) {
      const float old_x = pack.real[lane], old_y = pack.imaginary[lane];
      const float side_x = sides.real[lane] + shares.real[lane] * old_x - shares.imaginary[lane] * old_y,
                  side_y = sides.imaginary[lane] + shares.real[lane] * old_y + shares.imaginary[lane] * old_x;
      const float sum = old_x + mains.real[lane];
      const float x = pack.real[lane] = sum + std::copysign(kLeastPhasor, sum);
      const float y = pack.imaginary[lane] = old_y + mains.imaginary[lane];
      shares.real[lane] = (side_x * x + side_y * y) / (x * x + y * y);
      shares.imaginary[lane] = (side_y * x - side_x * y) / (x * x + y * y);
    }
    place(shares, pack);
  }
}

// Left is left_gain * (1 + share), and right is right_gain * (1 - share).
void FreePartials::place(const ComplexLanes& shares, PhasorPack& pack) const noexcept {
  pack.power_gain.fill(1);
  const float left = left_gain_ / 2, right = right_gain_ / 2;
  for (int lane = 0; lane < kLanes; ++lane) {
    const float x = shares.real[lane], y = shares.imaginary[lane];
    pack.positive_real[lane] = left * (1 + x) + right * y;
    pack.positive_imaginary[lane] = left * y + right * (1 - x);
    pack.negative_real[lane] = left * (1 + x) - right * y;
    pack.negative_imaginary[lane] = right * (1 - x) - left * y;
  }
}

void FreePartials::add_force(double ratio, const SpectralMix& mix, float* force) noexcept {
  modes_.tune(ratio, mix);
  add_phasor_wave(modes_.awake_packs(), mix.hop_samples() / kTickFrames, force);
}

void FreePartials::copy_state(const FreePartials& other, float gain, double lead_samples) noexcept {
  reset();
  const std::span<const PhasorPack> sources = other.modes_.awake_packs();
  const std::span<PhasorPack> packs = modes_.wake_first(std::min(poles_.size(), sources.size()));
  for (std::size_t index = 0; index < packs.size(); ++index) {
    const PhasorPack& source = sources[index];
    PhasorPack& pack = packs[index];
    for (int lane = 0; lane < std::min(pack.modes, source.modes); ++lane) {
      const auto angle = static_cast<float>((pack.omega[lane] - source.omega[lane]) * lead_samples);
      put(Complex(source.real[lane], source.imaginary[lane]) * std::polar(gain, angle), pack.real,
          pack.imaginary, lane);
    }
    side_shares_[index] = other.side_shares_[index];
    place(side_shares_[index], pack);
  }
}

}  // namespace aliquot
