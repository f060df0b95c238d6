#include "engine/output/room.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace aliquot {
namespace {

constexpr int kPaths = RoomNetwork::kPaths, kLines = RoomNetwork::kLines;
constexpr float kSmallestSize = 0.5f, kLargestSize = 2;

// Unevenly spaced, so that no echoes coincide and no pitch stands out.
constexpr std::array<double, 8> kFirstDelaysMs{5.27, 6.14, 8.81, 11.38, 15.73, 13.06, 21.19, 18.62};
constexpr std::array<double, 8> kSecondDelaysMs{3.07, 14.33, 7.62, 25.91, 4.76, 19.48, 10.85, 31.54};
constexpr std::array<double, 16> kLoopDelaysMs{23.87, 61.74, 37.21, 83.46, 29.39, 70.03, 46.58, 53.92,
                                               57.15, 26.31, 77.69, 41.97, 65.44, 33.08, 89.83, 50.26};
constexpr double kLongestSilenceMs = 160;  // Between a sound going in and the last line giving it out.

constexpr float kEarlyShare = 0.3f;  // Of the room's energy.
constexpr double kBrightnessHz = 5000;
constexpr double kBassCornerHz = 350;  // Fitted to a hall and a church.

}  // namespace

Room::Room(double rate_hz)
    : rate_hz_(rate_hz),
      send_(rate_hz, 1),
      gain_(rate_hz, 0),
      decay_s_(rate_hz, settings_.decay_s),
      brightness_(rate_hz, settings_.brightness),
      bass_(rate_hz, settings_.bass) {
  network_.near_tap = std::clamp(static_cast<int>(std::lround(rate_hz / 48000)), 1, kTickFrames / 4);
  network_.far_tap = 2 * network_.near_tap;
  network_.early_gain = std::sqrt(kEarlyShare);
  for (BlockDelay& input : network_.inputs)
    input = BlockDelay(to_frames(std::ranges::max(kFirstDelaysMs), kLargestSize));
  for (int k = 0; k < kPaths; ++k)
    network_.paths[k].delay = BlockDelay(to_frames(kSecondDelaysMs[k], kLargestSize));
  for (int k = 0; k < kLines; ++k)
    network_.lines[k].delay = BlockDelay(to_frames(kLoopDelaysMs[k], kLargestSize) + network_.far_tap);
  reset();
}

int Room::to_frames(double delay_ms, float size) const noexcept {
  return std::max(static_cast<int>(delay_ms * 1e-3 * size * rate_hz_) | 1, kTickFrames + network_.far_tap);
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
  bass_.aim(settings_.bass, is_empty_);
  set_losses();
}

void Room::reset() noexcept {
  size_ = settings_.size;
  for (BlockDelay& input : network_.inputs) input.reset(to_frames(std::ranges::max(kFirstDelaysMs), size_));
  for (int k = 0; k < kPaths; ++k) {
    network_.first_delay_frames[k] = to_frames(kFirstDelaysMs[k], size_);
    network_.paths[k].delay_frames = to_frames(kSecondDelaysMs[k], size_);
    network_.paths[k].delay.reset(network_.paths[k].delay_frames);
  }
  for (int k = 0; k < kLines; ++k) {
    network_.lines[k].delay_frames = to_frames(kLoopDelaysMs[k], size_);
    network_.lines[k].delay.reset(network_.lines[k].delay_frames + network_.far_tap);
    network_.lines[k].bass_state = 0;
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
  const double treble_dip =
      1 - (std::cos(omega * network_.near_tap) + std::cos(omega * network_.far_tap)) / 2;
  double kept_energy = 0;
  for (int k = 0; k < kLines; ++k) {
    const double loss = kDecayRateTimesT60 * network_.lines[k].delay_frames / (decay_s_.value() * rate_hz_);
    const double blend = std::min(-std::expm1(loss - loss / brightness_.value()) / treble_dip, 0.8);
    const double gain = std::exp(-loss);
    const double tap = scrambled_sign(k) * gain / std::sqrt(kLines);
    network_.lines[k].centre_tap = static_cast<float>(tap * (1 - blend));
    network_.lines[k].side_taps = static_cast<float>(tap * blend / 4);
    network_.lines[k].bass_gain = static_cast<float>(std::expm1(loss - loss / bass_.value()));
    if (bass_.value() == 1) network_.lines[k].bass_state = 0;
    kept_energy += gain * gain / kLines;
  }
  network_.bass_step =
      bass_.value() == 1 ? 0 : static_cast<float>(-std::expm1(-kTwoPi * kBassCornerHz / rate_hz_));
  network_.late_send = static_cast<float>(std::sqrt((1 - kEarlyShare) * (1 - kept_energy) / kept_energy));
}

void Room::tick() noexcept {
  for (Glide* glide : {&send_, &gain_, &decay_s_, &brightness_, &bass_}) glide->tick();
  if (decay_s_.is_moving() || brightness_.is_moving() || bass_.is_moving()) set_losses();
  if (is_empty_) return;
  quiet_frames_ = std::exchange(was_audible_, false) ? 0 : quiet_frames_ + kTickFrames;
  if (gain_.rests_at(0) || quiet_frames_ > to_frames(kLongestSilenceMs, size_)) reset();
}

void Room::process(float* left, float* right, int tick_phase, int frames) noexcept {
  if (gain_.rests_at(0)) return;
  is_empty_ = false;
  network_.process(left, right, send_.ramp(tick_phase), frames);
  const Ramp gain = gain_.ramp(tick_phase);
  int audible = 0;
  for (int i = 0; i < frames; ++i) {
    left[i] += gain[i] * network_.wet[0][i];
    right[i] += gain[i] * network_.wet[1][i];
    audible += std::abs(left[i]) + std::abs(right[i]) > kInaudibleTail;
  }
  was_audible_ |= audible > 0;
}

}  // namespace aliquot
