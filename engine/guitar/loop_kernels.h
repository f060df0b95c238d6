#pragma once

#include <array>

#include "engine/core/glide.h"
#include "engine/guitar/bridge_junction.h"
#include "engine/guitar/guitar_model.h"

// The loops along time of CoupledStrings, compiled for each SIMD target. `frames` is at most kTickFrames.

namespace aliquot {

inline constexpr int kLineTaps = 6;
using LineTaps = std::array<float, kLineTaps>;

/// wave[t] = the sum of taps[i] * line[t + i]
void interpolate_line(const LineTaps& taps, const float* line, float* wave, int frames) noexcept;

/// wave[t] = from[t] + share[t] * (to[t] - from[t]). `wave` may be `to`.
void crossfade_lines(const float* from, const float* to, Ramp share, float* wave, int frames) noexcept;

/// A string's two polarisations as they arrive at the bridge.
struct StringAtBridge {
  const float *along, *across;
  Ramp contact;
  float position;
};

/// Adds the string's force and its moment onto `motion`.
void push_bridge(const StringAtBridge& string, BridgeJunction::Motion& motion, int frames) noexcept;

struct Reflection {
  float impedance_kg_s;
  PluckForce force;
  std::array<float*, 2> entrances;  ///< Of the two lines.
  float left_gain, right_gain;
  float *left, *right;
};

/// Sends the waves back from the moving bridge and adds them to the output. Returns their largest sample.
float leave_bridge(const StringAtBridge& string, const BridgeJunction::Motion& motion,
                   const Reflection& reflection, int frames) noexcept;

}  // namespace aliquot
