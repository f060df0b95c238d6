#include "engine/output/room_network.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/output/room_network.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// The plain loops run along time, and the compiler vectorises them for each SIMD target.
HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr int kPaths = RoomNetwork::kPaths, kLines = RoomNetwork::kLines;

/// Multiplies each frame by a Hadamard matrix, which is orthogonal but for a gain of sqrt(kCount).
template <std::size_t kCount>
void hadamard(std::array<std::array<float, kTickFrames>, kCount>& blocks, int frames) noexcept {
  const hn::CappedTag<float, 16> d;
  // The rest of the last vector would grow from call to call.
  for (auto& block : blocks) std::fill(block.begin() + frames, block.begin() + (frames + 15) / 16 * 16, 0.0f);
  for (int i = 0; i < frames; i += static_cast<int>(hn::Lanes(d))) {
    hn::Vec<decltype(d)> x[kCount];
#pragma GCC unroll 16
    for (std::size_t k = 0; k < kCount; ++k) x[k] = hn::Load(d, &blocks[k][i]);
#pragma GCC unroll 4
    for (std::size_t stride = 1; stride < kCount; stride *= 2) {
#pragma GCC unroll 16
      for (std::size_t k = 0; k < kCount; ++k) {
        if ((k & stride) != 0) continue;
        const auto sum = x[k] + x[k + stride];
        x[k + stride] = x[k] - x[k + stride];
        x[k] = sum;
      }
    }
#pragma GCC unroll 16
    for (std::size_t k = 0; k < kCount; ++k) hn::Store(x[k], d, &blocks[k][i]);
  }
}

void reflect(RoomNetwork& room, const float* left, const float* right, Ramp send, int frames) {
  for (int k = 0; k < kPaths; ++k) {
    const float* const delayed = room.inputs[k % 2].read(room.first_delay_frames[k]);
    const float gain = scrambled_sign(k) / kPaths;
    for (int i = 0; i < frames; ++i) room.early[k][i] = gain * delayed[i];
  }
  for (int side = 0; side < 2; ++side) {
    const float* const input = side == 0 ? left : right;
    for (int i = 0; i < frames; ++i) room.wet[side][i] = send[i] * input[i];
    room.inputs[side].write(room.wet[side].data(), frames);
  }
  hadamard(room.early, frames);
  for (int k = 0; k < kPaths; ++k) {
    const float* const delayed = room.paths[k].delay.read(room.paths[k].delay_frames);
    room.paths[k].delay.write(room.early[k].data(), frames);
    const float sign = scrambled_sign(k + kPaths);
    for (int i = 0; i < frames; ++i) room.early[k][i] = sign * delayed[i];
  }
  hadamard(room.early, frames);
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
  const int near = room.near_tap, far = room.far_tap;
  for (int k = 0; k < kLines; ++k) {
    const float* const x = room.lines[k].delay.read(room.lines[k].delay_frames + far) + far;
    const float centre = room.lines[k].centre_tap, sides = room.lines[k].side_taps;
    float* __restrict const output = room.late[k].data();
    for (int i = 0; i < frames; ++i)
      output[i] = centre * x[i] + sides * (x[i - far] + x[i - near] + x[i + near] + x[i + far]);
  }
  if (room.bass_step > 0) shelve_bass(room, frames);
  hadamard(room.late, frames);

  const float early_gain = room.early_gain, send = room.late_send;
  for (int i = 0; i < frames; ++i) {
    room.wet[0][i] = early_gain * room.early[1][i] + room.late[5][i];
    room.wet[1][i] = early_gain * room.early[6][i] + room.late[10][i];
  }
  for (int k = 0; k < kLines; ++k) {
    for (int i = 0; i < frames; ++i) room.late[k][i] += send * room.early[k % kPaths][i];
    room.lines[k].delay.write(room.late[k].data(), frames);
  }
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
