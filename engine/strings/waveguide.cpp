#include "engine/strings/waveguide.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace aliquot {
namespace {

// Behind the ring: up to two ticks of its start, and what a last vector reads past them.
constexpr int kOverhang = 2 * kTickFrames + 16;

}  // namespace

double Allpass::lag(double warped) const noexcept {
  return 2 * std::atan2(damping * corner * warped, corner * corner - warped * warped);
}

LoopSection LoopSection::from_biquad(double b0, double b1, double b2, double a1, double a2) noexcept {
  const double loss = 1 - a2;
  const double stiffness = 1 + a1 + a2;
  const double direct = (b0 + b2) / (1 + a2);
  return {static_cast<float>(stiffness / loss), static_cast<float>(loss), static_cast<float>(direct),
          static_cast<float>((b0 - direct) / loss), static_cast<float>((b1 - direct * a1) / stiffness)};
}

LoopSection LoopSection::from_allpass(const Allpass& allpass) noexcept {
  const double width = allpass.damping * allpass.corner;
  return {static_cast<float>(2 * allpass.corner / allpass.damping),
          static_cast<float>(2 * width / (1 + width + allpass.corner * allpass.corner)), 1, -1, 0};
}

Waveguide::Waveguide(WaveguideModel model)
    : model_(std::move(model)),
      dispersion_(model_.dispersion.size()),
      dispersion_states_(model_.dispersion.size()) {
  const double longest_samples = std::max<double>((model_.delay_samples + 8) / kLowestBendRatio,
                                                  LoopGuide::memory_samples(kTwoPi / model_.omega));
  mask_ = std::bit_ceil(static_cast<unsigned>(longest_samples) + 8) - 1;
  line_.resize(mask_ + 1 + kOverhang);
  bend(1);
}

void Waveguide::set_damper(float amount) noexcept {
  if (amount == damper_amount_) return;
  damper_amount_ = amount;
  damper_gain_target_ = std::exp(-amount * model_.damper_nepers);
  damper_cut_target_ = -std::expm1(-amount * model_.damper_treble_nepers);
}

float Waveguide::level() const noexcept {
  constexpr int kProbes = 48;
  const int stride = (period_samples_ / kProbes) | 1;
  const int probes = std::min(period_samples_ / stride, 2 * kProbes);
  float energy = 0;
  for (int probe = 0; probe < probes; ++probe) {
    const float wave = past(1 + probe * stride);
    energy += wave * wave;
  }
  return std::sqrt(energy / static_cast<float>(probes));
}

Waveguide::State Waveguide::state() const noexcept {
  return {.line = line_.data(),
          .mask = mask_,
          .position = position_,
          .delay_samples = delay_samples_,
          .fraction_coefficient = fraction_coefficient_,
          .fraction_state = scalars_.fraction_input - fraction_coefficient_ * scalars_.fraction_output,
          .dispersion = dispersion_,
          .loss = model_.loss,
          .dispersion_states = dispersion_states_,
          .loss_states = loss_states_,
          .gain = model_.gain};
}

bool Waveguide::has_loop_of(const Waveguide& other) const noexcept {
  return omega_ == other.omega_ && model_.note_level == other.model_.note_level &&
         delay_samples_ == other.delay_samples_ && fraction_coefficient_ == other.fraction_coefficient_ &&
         line_.size() == other.line_.size() && dispersion_ == other.dispersion_ &&
         model_.loss == other.model_.loss;
}

LoopPast Waveguide::recent_past() const noexcept {
  return {std::span(line_).first(mask_ + 1), static_cast<int>(position_ & mask_), kTwoPi / omega_,
          model_.note_level, force_clock_.unforced_samples()};
}

void Waveguide::reset() noexcept {
  std::ranges::fill(line_, 0.0F);
  std::ranges::fill(dispersion_states_, SectionState{});
  loss_states_ = {};
  scalars_ = {};
  block = {};
  set_damper(0);
}

void Waveguide::bend(double ratio) noexcept {
  const double omega = omega_ = std::min(model_.omega * std::max(ratio, kLowestBendRatio), kPi / 2);
  ratio = omega / model_.omega;
  const double warped = std::tan(omega / 2);
  double lag_left = kTwoPi - model_.loss_lag * ratio;
  for (std::size_t i = 0; i < dispersion_.size(); ++i) {
    const Allpass bent{model_.dispersion[i].corner * ratio, model_.dispersion[i].damping};
    dispersion_[i] = LoopSection::from_allpass(bent);
    lag_left -= bent.lag(warped);
  }
  double fraction_samples = model_.fraction_samples;
  delay_samples_ = model_.delay_samples;
  if (ratio != 1) {
    // The line and the fractional delay take up what the rest leaves of the first partial's cycle.
    delay_samples_ =
        std::clamp(static_cast<int>(lag_left / omega - 0.5), 1, static_cast<int>(mask_) - kTickFrames - 4);
    const double fraction_lag = std::clamp(lag_left - omega * delay_samples_, 0.1 * omega, 0.9 * kPi);
    fraction_samples = std::tan(fraction_lag / 2) / warped;
  }
  fraction_coefficient_ = static_cast<float>((1 - fraction_samples) / (1 + fraction_samples));
  scalars_.fraction_input = past(delay_samples_ + 1);
  period_samples_ = std::clamp(static_cast<int>(kTwoPi / omega), 1, static_cast<int>(mask_));
}

void Waveguide::copy_state(const Waveguide& other) noexcept {
  std::ranges::copy(other.line_, line_.begin());
  std::ranges::copy(other.dispersion_states_, dispersion_states_.begin());
  position_ = other.position_;
  loss_states_ = other.loss_states_;
  scalars_ = other.scalars_;
}

}  // namespace aliquot
