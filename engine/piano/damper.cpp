#include "engine/piano/damper.h"

#include <algorithm>
#include <cmath>

namespace aliquot {
namespace {

constexpr float kRiseS = 0.004F;
constexpr float kLandedContact = 0.6F;
constexpr float kAverageReleaseVelocity = 64;
constexpr float kVelocityPerHalvedFall = 40;

}  // namespace

float damper_lift(float pedal_depth) noexcept { return damper_lift(pedal_depth, {}); }

float damper_lift(float pedal_depth, const PedalTravel& travel) noexcept {
  return std::clamp((pedal_depth - travel.touches_dampers) / (travel.clears_strings - travel.touches_dampers),
                    0.0F, 1.0F);
}

Damper::Damper(const DamperModel& model, double rate_hz) noexcept
    : model_(model),
      tick_s_(static_cast<float>(kTickFrames / rate_hz)),
      rise_share_(-std::expm1(-tick_s_ / kRiseS)) {
  set_release_velocity(kAverageReleaseVelocity);
  settle(0);
}

void Damper::set_release_velocity(float velocity) noexcept {
  // Keyboards that cannot sense it send 0.
  if (velocity < 1) velocity = kAverageReleaseVelocity;
  speed_ = std::exp2((velocity - kAverageReleaseVelocity) / kVelocityPerHalvedFall);
  set_scale(scale_);
}

void Damper::set_scale(float scale) noexcept {
  scale_ = scale;
  fall_share_ = -std::expm1(-tick_s_ * speed_ * scale_ / static_cast<float>(model_.fall_s));
}

bool Damper::tick(float lift) noexcept {
  const float target = model_.present ? 1 - lift : 0;
  if (contact_ == target) return false;
  const bool was_clear = contact_ < kLandedContact;
  contact_ += (target - contact_) * (target > contact_ ? fall_share_ : rise_share_);
  if (std::abs(target - contact_) < 2e-3F) contact_ = target;
  return was_clear && contact_ >= kLandedContact;
}

void Damper::copy_state(const Damper& other) noexcept {
  contact_ = model_.present ? other.contact_ : 0;
  speed_ = other.speed_;
  fall_share_ = other.fall_share_;
}

}  // namespace aliquot
