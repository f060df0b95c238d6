#include "engine/dsp/free_modes.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace aliquot {
namespace {

/// A resonator's pole p, as 1 - Re p and Im p.
struct Pole {
  float shortfall, imaginary;
};

Pole pole_of(const ResonatorPack& pack, int lane) noexcept {
  const float loss = pack.loss[lane], chord_squared = pack.chord_squared[lane];
  return {.shortfall = loss + (1 - loss) * chord_squared / 2,
          .imaginary = (1 - loss) * std::sqrt(chord_squared * (4 - chord_squared)) / 2};
}

}  // namespace

// A resonator's phasor z has band = Re z and low = Re(z (conj p - 1)).
FreeModes::FreeModes(const ResonatorBank& bank, int hop_samples) : packs_(bank.packs_.size()) {
  for (std::size_t i = 0; i < bank.size(); ++i) {
    const ResonatorPack& from = bank.packs_[i / kLanes];
    PhasorPack& pack = packs_[i / kLanes];
    const int lane = static_cast<int>(i % kLanes);
    const Pole pole = pole_of(from, lane);
    const std::complex<float> low(-pole.shortfall, -pole.imaginary), j(0, 1);
    const std::complex<float> left = from.left_band[lane] + from.left_low[lane] * low,
                              right = from.right_band[lane] + from.right_low[lane] * low;
    const std::complex<float> positive = 0.5F * (left + j * right),
                              negative = 0.5F * (std::conj(left) + j * std::conj(right));
    pack.positive_real[lane] = positive.real();
    pack.positive_imaginary[lane] = positive.imag();
    pack.negative_real[lane] = negative.real();
    pack.negative_imaginary[lane] = negative.imag();
    const auto square = [lane](const Lanes& values) { return values[lane] * values[lane]; };
    pack.power_gain[lane] = (square(from.left_band) + square(from.right_band) +
                             (square(from.left_low) + square(from.right_low)) * std::norm(low)) /
                            2;
    pack.modes = lane + 1;
    pack.omega[lane] = bank.members_[i].omega;
    pack.hop_decay[lane] = static_cast<float>(std::pow(1.0 - from.loss[lane], hop_samples));
    pack.damper_nepers[lane] = from.damper_loss[lane] * static_cast<float>(hop_samples);
  }
}

void FreeModes::take(ResonatorBank& bank, double ratio, SpectralMix& mix) noexcept {
  wake_first(bank.awake_packs_);
  tune(ratio, mix);
  for (int index = 0; index < bank.awake_packs_; ++index) {
    const ResonatorPack& from = bank.packs_[index];
    PhasorPack& pack = packs_[index];
    const Lanes real = pack.real, imaginary = pack.imaginary;
    Lanes new_real, new_imaginary;
    for (int lane = 0; lane < kLanes; ++lane) {
      const Pole pole = pole_of(from, lane);
      const float x = from.band[lane], y = (from.low[lane] + pole.shortfall * x) / (pole.imaginary + 1e-20F);
      new_real[lane] = x * (1 - pole.shortfall) - y * pole.imaginary;
      new_imaginary[lane] = x * pole.imaginary + y * (1 - pole.shortfall);
    }
    pack.real = new_real;
    pack.imaginary = new_imaginary;
    mix.add(std::span(&pack, 1));
    for (int lane = 0; lane < kLanes; ++lane) {
      pack.real[lane] += real[lane];
      pack.imaginary[lane] += imaginary[lane];
    }
  }

  bank.reset();
}

void FreeModes::wake(double ratio, const SpectralMix& mix) noexcept {
  awake_packs_ = static_cast<int>(packs_.size());
  tune(ratio, mix);
}

void FreeModes::tune(double ratio, const SpectralMix& mix) noexcept {
  if (std::exchange(ratio_, ratio) != ratio) tuned_packs_ = 0;
  for (; tuned_packs_ < awake_packs_; ++tuned_packs_)
    mix.tune(packs_[tuned_packs_], ratio, mix.hop_samples());
}

void FreeModes::strike(std::span<const float> impulses, double ratio, const SpectralMix& mix) noexcept {
  wake(ratio, mix);
  for (std::size_t i = 0; i < std::min(impulses.size(), packs_.size() * kLanes); ++i) {
    PhasorPack& pack = packs_[i / kLanes];
    const std::size_t lane = i % kLanes;
    pack.real[lane] += impulses[i];
    pack.imaginary[lane] += impulses[i] * pack.sine[lane] / (1 + pack.cosine[lane]);
  }
}

void FreeModes::queue_drive(const float* input, double ratio, const SpectralMix& mix,
                            std::vector<PhasorDrive>& drives) noexcept {
  wake(ratio, mix);
  for (PhasorPack& pack : packs_) drives.push_back({.pack = &pack, .input = input});
}

void FreeModes::ring(const HopMotion& motion, SpectralMix& mix) noexcept {
  if (is_asleep()) return;
  const std::span<PhasorPack> awake = std::span(packs_).first(awake_packs_);
  if (motion.slip_samples == 0) {
    tune(motion.ratio, mix);
  } else {
    for (PhasorPack& pack : awake) mix.tune(pack, motion.ratio, mix.hop_samples() + motion.slip_samples);
    tuned_packs_ = 0;
  }
  mix.turn_and_add(awake, motion.damper);
}

float FreeModes::prune(float floor) noexcept {
  float faded_power = 0;
  for (; awake_packs_ > 0; --awake_packs_) {
    PhasorPack& last = packs_[awake_packs_ - 1];
    const float power = phasor_power(std::span(&last, 1));
    if (power >= floor * floor)
      return std::sqrt(faded_power + power + phasor_power(awake_packs().first(awake_packs_ - 1)));
    last.real = last.imaginary = {};
    faded_power += power;
  }
  return std::sqrt(faded_power);
}

void FreeModes::copy_state(const ResonatorBank& bank, const FreeModes& other, const ResonatorBank& other_bank,
                           float gain, double lead_samples) noexcept {
  reset();
  if (other.is_asleep()) return;
  bank.for_each_namesake(other_bank, other.awake_packs_, [&](int to, int from) {
    const PhasorPack& source = other.packs_[from / kLanes];
    PhasorPack& pack = packs_[to / kLanes];
    const int source_lane = from % kLanes, lane = to % kLanes;
    const auto angle = static_cast<float>((pack.omega[lane] - source.omega[source_lane]) * lead_samples);
    const std::complex<float> phasor = std::complex(source.real[source_lane], source.imaginary[source_lane]) *
                                       (angle == 0 ? gain : std::polar(gain, angle));
    pack.real[lane] = phasor.real();
    pack.imaginary[lane] = phasor.imag();
    awake_packs_ = std::max(awake_packs_, to / kLanes + 1);
  });
}

void FreeModes::reset() noexcept {
  for (PhasorPack& pack : std::span(packs_).first(awake_packs_)) pack.real = pack.imaginary = {};
  awake_packs_ = 0;
}

}  // namespace aliquot
