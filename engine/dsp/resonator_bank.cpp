#include "engine/dsp/resonator_bank.h"

#include <algorithm>
#include <cmath>

namespace aliquot {
namespace {

// The form's two states become indistinguishable at the Nyquist frequency.
constexpr float kHighestBentOmega = 3.0F;

float chord_squared(double omega) {
  const double chord = 2 * std::sin(omega / 2);
  return static_cast<float>(chord * chord);
}

}  // namespace

ResonatorBank::ResonatorBank(std::span<const Resonance> resonances)
    : packs_((resonances.size() + kLanes - 1) / kLanes), omegas_(resonances.size()) {
  for (ResonatorPack& pack : packs_) {
    pack.loss.fill(1);  // Spare lanes forget their input at once.
    pack.chord_squared.fill(1);
  }
  for (std::size_t i = 0; i < resonances.size(); ++i) {
    const Resonance& resonance = resonances[i];
    ResonatorPack& pack = packs_[i / kLanes];
    const std::size_t lane = i % kLanes;
    const std::complex<double> pole = std::polar(std::exp(-resonance.decay), resonance.omega);
    const double coupling = std::norm(1.0 - pole);
    const auto low_gain = [&](std::complex<double> gain) {
      return static_cast<float>((gain * (pole - std::norm(pole) + coupling)).real() / coupling);
    };
    pack.left_band[lane] = static_cast<float>(resonance.left.real());
    pack.right_band[lane] = static_cast<float>(resonance.right.real());
    pack.left_low[lane] = low_gain(resonance.left);
    pack.right_low[lane] = low_gain(resonance.right);
    // Any less loss would round to none, and the resonator would never fall silent.
    pack.loss[lane] = std::max(static_cast<float>(-std::expm1(-resonance.decay)), 1.2e-7F);
    pack.damper_loss[lane] = static_cast<float>(-std::expm1(-resonance.damper_decay));
    pack.chord_squared[lane] = chord_squared(resonance.omega);
    omegas_[i] = static_cast<float>(resonance.omega);
  }
}

void ResonatorBank::reset() noexcept {
  for (ResonatorPack& pack : packs_) pack.band = pack.low = {};
  awake_packs_ = 0;
}

void ResonatorBank::mix_into(ResonatorMix& mix, const float* input, float damper, int frames) noexcept {
  if (input != nullptr) wake();
  mix.add(std::span(packs_).first(awake_packs_), input, damper, frames);
}

void ResonatorBank::strike(std::span<const float> impulses) noexcept {
  const std::size_t count = std::min(impulses.size(), size());
  for (std::size_t i = 0; i < count; ++i) packs_[i / kLanes].band[i % kLanes] += impulses[i];
  wake();
}

void ResonatorBank::bend(double ratio) noexcept {
  for (std::size_t i = 0; i < omegas_.size(); ++i) {
    ResonatorPack& pack = packs_[i / kLanes];
    const std::size_t lane = i % kLanes;
    const float bent = chord_squared(std::min<double>(omegas_[i] * ratio, kHighestBentOmega));
    // low = r sin(omega) quadrature - (1 - r cos(omega)) band. Keeping the quadrature keeps the
    // amplitude exactly; anything less lets a shaken wheel pump the resonator up.
    const float old = pack.chord_squared[lane], loss = pack.loss[lane];
    const float growth = std::sqrt(bent * (4 - bent) / std::max(old * (4 - old), 1e-12F));
    const float shear = growth * (loss + (1 - loss) * old / 2) - (loss + (1 - loss) * bent / 2);
    pack.low[lane] = growth * pack.low[lane] + shear * pack.band[lane];
    pack.left_low[lane] /= growth;
    pack.right_low[lane] /= growth;
    pack.left_band[lane] -= shear * pack.left_low[lane];
    pack.right_band[lane] -= shear * pack.right_low[lane];
    pack.chord_squared[lane] = bent;
  }
}

float ResonatorBank::prune(float floor) noexcept {
  float total_power = 0;
  for (int index = awake_packs_ - 1; index >= 0; --index) {
    ResonatorPack& pack = packs_[index];
    Lanes powers;
    for (int lane = 0; lane < kLanes; ++lane) {
      const auto square = [lane](const Lanes& values) { return values[lane] * values[lane]; };
      const float coupling = pack.chord_squared[lane] + square(pack.loss);
      powers[lane] = (square(pack.band) + square(pack.low) / coupling) *
                     (square(pack.left_band) + square(pack.right_band) +
                      (square(pack.left_low) + square(pack.right_low)) * coupling);
    }
    float power = 0;
    for (const float lane_power : powers) power += lane_power / 2;
    if (index == awake_packs_ - 1 && power < floor * floor) {
      pack.band = pack.low = {};
      --awake_packs_;
    }
    total_power += power;
  }
  return std::sqrt(total_power);
}

void ResonatorBank::copy_state(const ResonatorBank& other) noexcept {
  if (other.size() != size()) return;
  for (std::size_t i = 0; i < packs_.size(); ++i) {
    packs_[i].band = other.packs_[i].band;
    packs_[i].low = other.packs_[i].low;
  }
  awake_packs_ = other.awake_packs_;
}

}  // namespace aliquot
