#include "engine/dsp/resonator_bank.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace aliquot {
namespace {

// The form's two states become indistinguishable at the Nyquist frequency.
constexpr float kHighestBentOmega = 3.0F;

float chord_squared(double omega) {
  const double chord = 2 * std::sin(omega / 2);
  return static_cast<float>(chord * chord);
}

/// A resonator that is retuned needs low = growth * low + shear * band.
struct Retuning {
  float growth, shear;
};

// low = r sin(omega) quadrature - (1 - r cos(omega)) band. Keeping the quadrature keeps the amplitude
// exactly; anything less lets a shaken wheel pump the resonator up. Both arguments are squared chords.
Retuning retuning(float from, float to, float loss) noexcept {
  if (from == to) return {1, 0};
  const float growth = std::sqrt(to * (4 - to) / std::max(from * (4 - from), 1e-12F));
  return {growth, growth * (loss + (1 - loss) * from / 2) - (loss + (1 - loss) * to / 2)};
}

}  // namespace

ResonatorBank::ResonatorBank(std::span<const Resonance> resonances)
    : packs_((resonances.size() + kLanes - 1) / kLanes), members_(resonances.size()) {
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
    members_[i] = {static_cast<float>(resonance.omega),
                   resonance.id < 0 ? static_cast<int>(i) : resonance.id};
  }
  std::vector<int> order(size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [this](int index) { return members_[index].id; });
  for (std::size_t i = 0; i < size(); ++i) members_[i].by_id = order[i];
}

void ResonatorBank::reset() noexcept {
  for (ResonatorPack& pack : std::span(packs_).first(awake_packs_)) pack.band = pack.low = {};
  awake_packs_ = 0;
  is_driven_ = false;
}

void ResonatorBank::mix_into(ResonatorMix& mix, const float* input, float damper, int frames) noexcept {
  is_driven_ = input != nullptr;
  if (is_driven_) wake();
  if (is_asleep()) return;
  mix.add_first(std::min(awake_packs_ * kLanes, static_cast<int>(size())), packs_.data(), input, damper,
                frames);
}

void ResonatorBank::add_left(const float* input, float* output, int frames) noexcept {
  static constexpr std::array<float, kTickFrames> kSilence{};
  is_driven_ = input != nullptr;
  if (is_driven_) wake();
  if (is_asleep()) return;
  add_left_of_resonators(std::min(awake_packs_ * kLanes, static_cast<int>(size())), packs_.data(),
                         is_driven_ ? input : kSilence.data(), output, frames);
}

void ResonatorBank::strike(std::span<const float> impulses) noexcept {
  const std::size_t count = std::min(impulses.size(), size());
  for (std::size_t first = 0; first < count; first += kLanes) {
    Lanes& band = packs_[first / kLanes].band;
    for (std::size_t lane = 0; lane < std::min<std::size_t>(kLanes, count - first); ++lane)
      band[lane] += impulses[first + lane];
  }
  wake();
}

void ResonatorBank::bend(double ratio) noexcept {
  for (std::size_t i = 0; i < size(); ++i) {
    ResonatorPack& pack = packs_[i / kLanes];
    const std::size_t lane = i % kLanes;
    const float bent = chord_squared(std::min<double>(members_[i].omega * ratio, kHighestBentOmega));
    const auto [growth, shear] = retuning(pack.chord_squared[lane], bent, pack.loss[lane]);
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
    const float power = sum_of(powers) / 2;
    if (!is_driven_ && index == awake_packs_ - 1 && power < floor * floor) {
      pack.band = pack.low = {};
      --awake_packs_;
    }
    total_power += power;
  }
  return std::sqrt(total_power);
}

void ResonatorBank::copy_state(const ResonatorBank& other, float gain) noexcept {
  reset();
  if (other.is_asleep()) return;
  for_each_namesake(other, other.awake_packs_, [&](int to, int from) {
    const ResonatorPack& source = other.packs_[from / kLanes];
    ResonatorPack& pack = packs_[to / kLanes];
    const int source_lane = from % kLanes, lane = to % kLanes;
    const auto [growth, shear] =
        retuning(source.chord_squared[source_lane], pack.chord_squared[lane], pack.loss[lane]);
    pack.band[lane] = gain * source.band[source_lane];
    pack.low[lane] = gain * (growth * source.low[source_lane] + shear * source.band[source_lane]);
    awake_packs_ = std::max(awake_packs_, to / kLanes + 1);
  });
}

}  // namespace aliquot
