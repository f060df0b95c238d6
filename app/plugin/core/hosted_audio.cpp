#include "app/plugin/core/hosted_audio.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "app/base/clock.h"
#include "design/compile/compile_output.h"
#include "engine/midi/message_bytes.h"

namespace aliquot::plugin {
namespace {

constexpr double kLongestOfflineWaitS = 60;

/// No device's buffers hold this much more than a block.
constexpr double kSurelyOfflineLeadS = 0.25;

constexpr auto kAllSoundOff = [] {
  std::array<TimedMessage, kMidiChannels> messages{};
  for (int channel = 0; channel < kMidiChannels; ++channel)
    messages[channel].message = {.status = static_cast<std::uint8_t>(0xB0 | channel),
                                 .data1 = midi::kAllSoundOff};
  return messages;
}();

}  // namespace

std::uint8_t seven_bits(double share) noexcept {
  return share > 0 ? static_cast<std::uint8_t>(std::lround(127 * std::min(share, 1.0))) : 0;
}

std::optional<MidiMessage> note_message(bool is_on, int channel, int key, double velocity) noexcept {
  if (channel < 0 || channel >= kMidiChannels || key < 0 || key >= kMidiKeys) return std::nullopt;
  const std::uint8_t least = is_on && velocity > 0 ? 1 : 0;
  return MidiMessage{.status = static_cast<std::uint8_t>((is_on ? 0x90 : 0x80) | channel),
                     .data1 = static_cast<std::uint8_t>(key),
                     .data2 = std::max(seven_bits(velocity), least)};
}

void HostedAudio::begin(const HostBlock& block) noexcept {
  const bool was_offline = std::exchange(block_, block).is_offline;
  rendered_frames_ = latest_frame_ = 0;
  if (block.is_offline && !was_offline) restart_for_bounce();
  if (!std::exchange(must_silence_, false)) return;
  release_all(0);
  for (const TimedMessage& timed : kAllSoundOff) add(0, timed.message);
}

void HostedAudio::add(int frame, MidiMessage message) noexcept {
  latest_frame_ = within_block(frame);
  if (waiting_count_ == waiting_.size()) render_until(latest_frame_);
  if (waiting_count_ == waiting_.size()) waiting_count_ = 0;  // None of them has been played, so none sticks.
  held_.follow(message);
  waiting_[waiting_count_++] = {.frame = latest_frame_ - rendered_frames_, .message = message};
}

void HostedAudio::add(int frame, std::span<const std::uint8_t> bytes) noexcept {
  for_each_message(bytes, [&](MidiMessage message) { add(frame, message); });
}

void HostedAudio::set(int frame, Parameter parameter, double value) noexcept {
  if (within_block(frame) > rendered_frames_) render_until(within_block(frame));
  parameters_.set(parameter, value);
}

void HostedAudio::follow_transport(int frame, bool is_rolling) noexcept {
  if (std::exchange(is_rolling_, is_rolling) == is_rolling) return;
  if (!is_rolling) return release_all(frame);
  if (!block_.is_offline) return;
  if (within_block(frame) > rendered_frames_) render_until(within_block(frame));
  restart_for_bounce();
}

void HostedAudio::release_all(int frame) noexcept {
  HeldNotes(held_).release([&](MidiMessage message) { add(frame, message); });
}

void HostedAudio::forget_notes() noexcept {
  held_ = {};
  waiting_count_ = 0;
  is_rolling_ = must_silence_ = false;
  due_s_.reset();
}

void HostedAudio::restart_for_bounce() noexcept { performer_.sound().restart(performer_.rate_hz()); }

// Some hosts bounce without saying so, and would be done before the instrument was.
bool HostedAudio::is_ahead_of_the_clock(int frames) noexcept {
  const double now_s = steady_seconds(), due_s = due_s_.value_or(now_s);
  const double block_s = static_cast<double>(block_.frames) / performer_.rate_hz();
  due_s_ = due_s + static_cast<double>(frames) / performer_.rate_hz();
  return due_s - now_s > kSurelyOfflineLeadS + 2 * block_s;
}

void HostedAudio::follow_parameters() noexcept {
  const unsigned version = parameters_.version();
  if (std::exchange(followed_version_, version) == version) return;
  for (const Parameter parameter : live_parameters()) voicing_.set(parameter, parameters_.get(parameter));
  performer_.automate(compile_output(voicing_), compile_live_voicing(voicing_));
}

void HostedAudio::render_until(int frame) noexcept {
  const int start = std::exchange(rendered_frames_, frame), frames = frame - start;
  latest_frame_ = frame;
  float *const left = block_.left + start, *const right = block_.right + start;
  LiveSound& sound = performer_.sound();
  const bool was_waiting = due_s_.has_value();
  if (!sound.is_ready() && (is_ahead_of_the_clock(frames) || block_.is_offline))
    sound.wait_until_ready(kLongestOfflineWaitS);
  follow_parameters();
  if (sound.is_ready()) {
    due_s_.reset();
    performer_.play(std::span(waiting_).first(std::exchange(waiting_count_, 0)), left, right, frames);
  } else {
    // The old instrument fades out, and the notes wait for the new one.
    for (TimedMessage& timed : std::span(waiting_).first(waiting_count_)) timed.frame = 0;
    performer_.play(std::span(kAllSoundOff).first(was_waiting ? 0 : kMidiChannels), left, right, frames);
  }
  if (frames > 0) performer_.monitor(left, right, frames);
}

}  // namespace aliquot::plugin
