#include "engine/output/room_network.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/output/room_network.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/dsp/fours.h"

// Vectors run along time. What the last one computes past the end is never heard.
HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {

constexpr int kPaths = RoomNetwork::kPaths, kLines = RoomNetwork::kLines;

/// Multiplies by a Hadamard matrix, which is orthogonal but for a gain of sqrt(kCount).
template <int kCount>
HWY_INLINE void hadamard(Floats* x) {
#pragma GCC unroll 4
  for (int stride = 1; stride < kCount; stride *= 2) {
#pragma GCC unroll 16
    for (int k = 0; k < kCount; ++k) {
      if ((k & stride) != 0) continue;
      const Floats sum = x[k] + x[k + stride];
      x[k + stride] = x[k] - x[k + stride];
      x[k] = sum;
    }
  }
}

void reflect(RoomNetwork& room, const float* left, const float* right, Ramp send, int frames) {
  const FloatTag d;
  const float *firsts[kPaths], *seconds[kPaths];
  float* entrances[kPaths];
  for (int k = 0; k < kPaths; ++k) {
    firsts[k] = room.inputs[k % 2].read(room.first_delay_frames[k]);
    seconds[k] = room.paths[k].delay.read(room.paths[k].delay_frames);
    entrances[k] = room.paths[k].delay.entrance();
  }
  for (int i = 0; i < frames; i += kFloats) {
    Floats x[kPaths];
#pragma GCC unroll 8
    for (int k = 0; k < kPaths; ++k)
      x[k] = hn::Set(d, scrambled_sign(k) / kPaths) * hn::LoadU(d, firsts[k] + i);
    hadamard<kPaths>(x);
#pragma GCC unroll 8
    for (int k = 0; k < kPaths; ++k) {
      hn::StoreU(x[k], d, entrances[k] + i);
      x[k] = hn::Set(d, scrambled_sign(k + kPaths)) * hn::LoadU(d, seconds[k] + i);
    }
    hadamard<kPaths>(x);
#pragma GCC unroll 8
    for (int k = 0; k < kPaths; ++k) hn::Store(x[k], d, &room.early[k][i]);
  }
  for (RoomNetwork::Line& path : room.paths) path.delay.advance(frames);
  for (int side = 0; side < 2; ++side) {
    const float* const input = side == 0 ? left : right;
    float* __restrict const entrance = room.inputs[side].entrance();
    for (int i = 0; i < frames; ++i) entrance[i] = send[i] * input[i];
    room.inputs[side].advance(frames);
  }
}

/// The lines advance together, so that no low-pass waits for its own last sample.
void shelve_bass(RoomNetwork& room, int frames) {
  std::array<float, kLines> states, gains;
  for (int k = 0; k < kLines; ++k) {
    states[k] = room.lines[k].bass_state;
    gains[k] = room.lines[k].bass_gain;
  }
  const float step = room.bass_step;
  for (int i = 0; i < frames; ++i) {
    for (int k = 0; k < kLines; ++k) {
      states[k] += step * (room.late[k][i] - states[k]);
      room.late[k][i] += gains[k] * states[k];
    }
  }
  for (int k = 0; k < kLines; ++k) room.lines[k].bass_state = states[k];
}

void reverberate(RoomNetwork& room, int frames) {
  const FloatTag d;
  const int near = room.near_tap, far = room.far_tap;
  float* entrances[kLines];
  for (int k = 0; k < kLines; ++k) {
    RoomNetwork::Line& line = room.lines[k];
    const float* const x = line.delay.read(line.delay_frames + far) + far;
    const Floats centre = hn::Set(d, line.centre_tap), sides = hn::Set(d, line.side_taps);
    for (int i = 0; i < frames; i += kFloats) {
      const auto at = [&](int offset) HWY_ATTR { return hn::LoadU(d, x + i + offset); };
      hn::Store(hn::MulAdd(centre, at(0), sides * ((at(-far) + at(-near)) + (at(near) + at(far)))), d,
                &room.late[k][i]);
    }
    entrances[k] = line.delay.entrance();
  }
  if (room.bass_step > 0) shelve_bass(room, frames);

  const Floats early_gain = hn::Set(d, room.early_gain), send = hn::Set(d, room.late_send);
  for (int i = 0; i < frames; i += kFloats) {
    const auto early = [&](int k) HWY_ATTR { return hn::Load(d, &room.early[k % kPaths][i]); };
    Floats x[kLines];
#pragma GCC unroll 16
    for (int k = 0; k < kLines; ++k) x[k] = hn::Load(d, &room.late[k][i]);
    hadamard<kLines>(x);
    hn::Store(hn::MulAdd(early_gain, early(1), x[5]), d, &room.wet[0][i]);
    hn::Store(hn::MulAdd(early_gain, early(6), x[10]), d, &room.wet[1][i]);
#pragma GCC unroll 16
    for (int k = 0; k < kLines; ++k) hn::StoreU(hn::MulAdd(send, early(k), x[k]), d, entrances[k] + i);
  }
  for (RoomNetwork::Line& line : room.lines) line.delay.advance(frames);
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(reflect);
HWY_EXPORT(reverberate);

void RoomNetwork::process(const float* left, const float* right, Ramp send, int frames) noexcept {
  HWY_DYNAMIC_DISPATCH(reflect)(*this, left, right, send, frames);
  HWY_DYNAMIC_DISPATCH(reverberate)(*this, frames);
}

}  // namespace aliquot
#endif
