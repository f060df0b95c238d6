#include "engine/guitar/loop_kernels.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/guitar/loop_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {

void interpolate_block(const LineTaps& designed, const float* line, float* HWY_RESTRICT wave, int frames) {
  const LineTaps taps = designed;
  for (int t = 0; t < frames; ++t) {
    float sum = 0;
    for (int tap = 0; tap < kLineTaps; ++tap) sum += taps[tap] * line[t + tap];
    wave[t] = sum;
  }
}

void crossfade_block(const float* from, const float* to, Ramp share, float* wave, int frames) {
  for (int t = 0; t < frames; ++t) wave[t] = from[t] + share[t] * (to[t] - from[t]);
}

void push_block(const StringAtBridge& arriving, float* HWY_RESTRICT heave, float* HWY_RESTRICT rock,
                int frames) {
  const StringAtBridge string = arriving;
  for (int t = 0; t < frames; ++t) {
    const float force = string.contact[t] * (kAlongCoupling * string.along[t] + string.across[t]);
    heave[t] += force;
    rock[t] += string.position * force;
  }
}

HWY_NOINLINE float add_to_output(const float* along, const float* across, float left_gain, float right_gain,
                                 float* HWY_RESTRICT left, float* HWY_RESTRICT right, int frames) {
  std::int32_t peak =
      0;  // Floats that are not negative compare as their bits do, and unlike floats those vectorise.
  for (int t = 0; t < frames; ++t) {
    const float wave = along[t] + across[t];
    left[t] += left_gain * wave;
    right[t] += right_gain * wave;
    peak = std::max(peak, std::bit_cast<std::int32_t>(std::abs(wave)));
  }
  return std::bit_cast<float>(peak);
}

float leave_block(const StringAtBridge& arriving, const BridgeJunction::Motion& motion,
                  const Reflection& reflection, float* HWY_RESTRICT along, float* HWY_RESTRICT across,
                  int frames) {
  const StringAtBridge string = arriving;
  const float impedance = reflection.impedance_kg_s;
  for (int t = 0; t < frames; ++t) {
    const float yield = impedance * string.contact[t] * (motion[0][t] + string.position * motion[1][t]);
    along[t] = string.along[t] - kAlongCoupling * yield;
    across[t] = string.across[t] - yield;
  }
  const PluckForce force = reflection.force;
  for (int t = 0; force[0] != nullptr && t < frames; ++t) {
    along[t] += force[0][t];
    across[t] += force[1][t];
  }
  return add_to_output(along, across, reflection.left_gain, reflection.right_gain, reflection.left,
                       reflection.right, frames);
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(interpolate_block);
HWY_EXPORT(crossfade_block);
HWY_EXPORT(push_block);
HWY_EXPORT(leave_block);

void interpolate_line(const LineTaps& taps, const float* line, float* wave, int frames) noexcept {
  HWY_DYNAMIC_DISPATCH(interpolate_block)(taps, line, wave, frames);
}

void crossfade_lines(const float* from, const float* to, Ramp share, float* wave, int frames) noexcept {
  HWY_DYNAMIC_DISPATCH(crossfade_block)(from, to, share, wave, frames);
}

void push_bridge(const StringAtBridge& string, BridgeJunction::Motion& motion, int frames) noexcept {
  HWY_DYNAMIC_DISPATCH(push_block)(string, motion[0].data(), motion[1].data(), frames);
}

float leave_bridge(const StringAtBridge& string, const BridgeJunction::Motion& motion,
                   const Reflection& reflection, int frames) noexcept {
  return HWY_DYNAMIC_DISPATCH(leave_block)(string, motion, reflection, reflection.entrances[0],
                                           reflection.entrances[1], frames);
}

}  // namespace aliquot
#endif
