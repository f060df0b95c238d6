#include "engine/output/room.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace aliquot {
namespace {

constexpr float kSmallestSize = 0.5f, kLargestSize = 2;

// Unevenly spaced, so that no echoes coincide and no pitch stands out.
constexpr std::array<double, 8> kFirstDelaysMs{5.3, 6.1, 8.9, 11.3, 15.7, 13.1, 21.1, 18.7};
constexpr std::array<double, 8> kSecondDelaysMs{3.1, 14.3, 7.7, 25.9, 4.7, 19.3, 10.9, 31.7};
constexpr std::array<double, 16> kLoopDelaysMs{23.9, 61.7, 37.3, 83.3, 29.3, 70.1, 46.7, 53.9,
                                               57.1, 26.3, 77.9, 41.9, 65.3, 33.1, 89.9, 50.3};
constexpr double kLongestSilenceMs = 160;  // Between a sound going in and the last line giving it out.

constexpr float kEarlyShare = 0.3f;  // Of the room's energy.
constexpr double kBrightnessHz = 5000;
constexpr float kInaudible = 1e-6f;

/// Signs with no likeness to a row of the Hadamard matrix, which would gather the echoes into one.
constexpr float scrambled_sign(int index) { return (0x4D1B >> index & 1) != 0 ? -1.0f : 1.0f; }

/// Multiplies each frame by a Hadamard matrix, which is orthogonal but for a gain of sqrt(kCount).
template <std::size_t kCount>
void hadamard(std::array<std::array<float, kTickFrames>, kCount>& blocks, int frames) noexcept {
  for (int i = 0; i < frames; ++i) {
    std::array<float, kCount> x;
#pragma GCC unroll 16
    for (std::size_t k = 0; k < kCount; ++k) x[k] = blocks[k][i];
#pragma GCC unroll 4
    for (std::size_t stride = 1; stride < kCount; stride *= 2) {
#pragma GCC unroll 16
      for (std::size_t k = 0; k < kCount; ++k) {
        if ((k & stride) != 0) continue;
        const float sum = x[k] + x[k + stride];
        x[k + stride] = x[k] - x[k + stride];
        x[k] = sum;
      }
    }
#pragma GCC unroll 16
    for (std::size_t k = 0; k < kCount; ++k) blocks[k][i] = x[k];
  }
}

}  // namespace

Room::Room(double rate_hz)
    : rate_hz_(rate_hz),
      near_tap_(std::clamp(static_cast<int>(std::lround(rate_hz / 48000)), 1, kTickFrames / 4)),
      far_tap_(2 * near_tap_),
      send_(rate_hz, 1),
      gain_(rate_hz, 0),
      decay_s_(rate_hz, settings_.decay_s),
      brightness_(rate_hz, settings_.brightness) {
  for (BlockDelay& input : inputs_)
    input = BlockDelay(to_frames(std::ranges::max(kFirstDelaysMs), kLargestSize));
  for (int k = 0; k < kPaths; ++k) paths_[k].delay = BlockDelay(to_frames(kSecondDelaysMs[k], kLargestSize));
  for (int k = 0; k < kLines; ++k)
    lines_[k].delay = BlockDelay(to_frames(kLoopDelaysMs[k], kLargestSize) + far_tap_);
  reset();
}

int Room::to_frames(double delay_ms, float size) const noexcept {
  return std::max(static_cast<int>(delay_ms * 1e-3 * size * rate_hz_) | 1, kTickFrames + far_tap_);
}

void Room::configure(const RoomSettings& settings) noexcept {
  settings_ = settings;
  settings_.size = std::clamp(settings.size, kSmallestSize, kLargestSize);
  if (is_empty_ && settings_.size != size_) reset();
  const float gain = settings_.size == size_ ? settings_.gain : 0;
  gain_.aim(gain, is_empty_);
  send_.aim(gain > 0 ? 1.0f : 0.0f);
  decay_s_.aim(settings_.decay_s, is_empty_);
  brightness_.aim(settings_.brightness, is_empty_);
  set_losses();
}

void Room::reset() noexcept {
  size_ = settings_.size;
  for (BlockDelay& input : inputs_) input.reset(to_frames(std::ranges::max(kFirstDelaysMs), size_));
  for (int k = 0; k < kPaths; ++k) {
    first_delay_frames_[k] = to_frames(kFirstDelaysMs[k], size_);
    paths_[k].delay_frames = to_frames(kSecondDelaysMs[k], size_);
    paths_[k].delay.reset(paths_[k].delay_frames);
  }
  for (int k = 0; k < kLines; ++k) {
    lines_[k].delay_frames = to_frames(kLoopDelaysMs[k], size_);
    lines_[k].delay.reset(lines_[k].delay_frames + far_tap_);
  }
  is_empty_ = true;
  was_audible_ = false;
  quiet_frames_ = 0;
  configure(settings_);
}

// Each line loses in proportion to its length, so that all modes decay alike.
// The loss filter blends a sample with the mean of four neighbours, and so never gains.
void Room::set_losses() noexcept {
  const double omega = kTwoPi * kBrightnessHz / rate_hz_;
  const double treble_dip = 1 - (std::cos(omega * near_tap_) + std::cos(omega * far_tap_)) / 2;
  double kept_energy = 0;
  for (int k = 0; k < kLines; ++k) {
    const double loss = kDecayRateTimesT60 * lines_[k].delay_frames / (decay_s_.value() * rate_hz_);
    const double blend = std::min(-std::expm1(loss - loss / brightness_.value()) / treble_dip, 0.8);
    const double gain = std::exp(-loss);
    const double tap = scrambled_sign(k) * gain / std::sqrt(kLines);
    lines_[k].centre_tap = static_cast<float>(tap * (1 - blend));
    lines_[k].side_taps = static_cast<float>(tap * blend / 4);
    kept_energy += gain * gain / kLines;
  }
  late_send_ = static_cast<float>(std::sqrt((1 - kEarlyShare) * (1 - kept_energy) / kept_energy));
}

void Room::tick() noexcept {
  for (Glide* glide : {&send_, &gain_, &decay_s_, &brightness_}) glide->tick();
  if (decay_s_.is_moving() || brightness_.is_moving()) set_losses();
  if (is_empty_) return;
  quiet_frames_ = std::exchange(was_audible_, false) ? 0 : quiet_frames_ + kTickFrames;
  if (gain_.rests_at(0) || quiet_frames_ > to_frames(kLongestSilenceMs, size_)) reset();
}

void Room::process(float* left, float* right, int tick_phase, int frames) noexcept {
  if (gain_.rests_at(0)) return;
  is_empty_ = false;
  reflect(left, right, tick_phase, frames);
  reverberate(frames);
  const Ramp gain = gain_.ramp(tick_phase);
  int audible = 0;
  for (int i = 0; i < frames; ++i) {
    left[i] += gain[i] * wet_[0][i];
    right[i] += gain[i] * wet_[1][i];
    audible += std::abs(left[i]) + std::abs(right[i]) > kInaudible;
  }
  was_audible_ |= audible > 0;
}

void Room::reflect(const float* left, const float* right, int tick_phase, int frames) noexcept {
  for (int k = 0; k < kPaths; ++k) {
    const float* const delayed = inputs_[k % 2].read(first_delay_frames_[k]);
    const float gain = scrambled_sign(k) / kPaths;
    for (int i = 0; i < frames; ++i) early_[k][i] = gain * delayed[i];
  }
  const Ramp send = send_.ramp(tick_phase);
  for (int side = 0; side < 2; ++side) {
    const float* const input = side == 0 ? left : right;
    for (int i = 0; i < frames; ++i) wet_[side][i] = send[i] * input[i];
    inputs_[side].write(wet_[side].data(), frames);
  }
  hadamard(early_, frames);
  for (int k = 0; k < kPaths; ++k) {
    const float* const delayed = paths_[k].delay.read(paths_[k].delay_frames);
    paths_[k].delay.write(early_[k].data(), frames);
    const float sign = scrambled_sign(k + kPaths);
    for (int i = 0; i < frames; ++i) early_[k][i] = sign * delayed[i];
  }
  hadamard(early_, frames);
}

void Room::reverberate(int frames) noexcept {
  const int near = near_tap_, far = far_tap_;
  for (int k = 0; k < kLines; ++k) {
    const float* const x = lines_[k].delay.read(lines_[k].delay_frames + far) + far;
    const float centre = lines_[k].centre_tap, sides = lines_[k].side_taps;
    float* __restrict const output = late_[k].data();
    for (int i = 0; i < frames; ++i)
      output[i] = centre * x[i] + sides * (x[i - far] + x[i - near] + x[i + near] + x[i + far]);
  }
  hadamard(late_, frames);

  const float early_gain = std::sqrt(kEarlyShare), send = late_send_;
  for (int i = 0; i < frames; ++i) {
    wet_[0][i] = early_gain * early_[1][i] + late_[5][i];
    wet_[1][i] = early_gain * early_[6][i] + late_[10][i];
  }
  for (int k = 0; k < kLines; ++k) {
    for (int i = 0; i < frames; ++i) late_[k][i] += send * early_[k % kPaths][i];
    lines_[k].delay.write(late_[k].data(), frames);
  }
}

}  // namespace aliquot
