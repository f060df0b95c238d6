#include "app/live/midi_inbox.h"

#include <algorithm>

#include "app/media/midi_track.h"
#include "engine/midi/message_bytes.h"

namespace aliquot {
namespace {

constexpr double kEchoWindowS = 0.025;

constexpr std::uint8_t kActiveSensing = 0xFE;
constexpr double kSensingPatienceS = 0.42;  // Senders may leave gaps of 300 ms, and some run late.

}  // namespace

void HeldNotes::follow(MidiMessage message) noexcept {
  const int kind = message.status & 0xF0;
  const int channel = message.status & 0x0F;
  const int number = message.data1 & 0x7F;
  if (kind == 0x80 || kind == 0x90) keys_[channel][number] = starts_note(message);
  if (kind == 0xB0 && (number == 64 || number == 66 || number == 67)) pedalled_[channel] = true;
  if (kind == 0xB0 && number == midi::kResetAllControllers) pedalled_[channel] = false;
  if (kind == 0xE0) bent_[channel] = message.data1 != 0 || message.data2 != 64;
}

void sort_by_frame(std::span<TimedMessage> messages) noexcept {
  for (auto next = messages.begin(); next != messages.end(); ++next)
    std::rotate(std::ranges::upper_bound(messages.begin(), next, next->frame, {}, &TimedMessage::frame), next,
                next + 1);
}

void MidiInbox::post(int lane, MidiMessage message, const Arrival& arrival) noexcept {
  if (!lanes_[lane].queue.try_enqueue({.message = message, .arrival = arrival})) release(lane);
}

void MidiInbox::post_bytes(int lane, std::span<const std::uint8_t> bytes, const Arrival& arrival) noexcept {
  std::atomic<double>& sensed_s = lanes_[lane].sensed_s;
  if (sensed_s != 0 || (!bytes.empty() && bytes[0] == kActiveSensing))
    sensed_s = arrival.steady_s.value_or(0);
  for_each_message(bytes, [&](MidiMessage message) { post(lane, message, arrival); });
}

bool MidiInbox::is_echo(int lane, MidiMessage message, double now_s) noexcept {
  if (!starts_note(message)) return false;
  Stroke& last = last_strokes_[message.status & 0x0F][message.data1 & 0x7F];
  if (last.lane >= 0 && last.lane != lane && now_s - last.time_s < kEchoWindowS) return true;
  last = {lane, now_s};
  return false;
}

std::size_t MidiInbox::collect(std::span<TimedMessage> out, const BlockTime& block) noexcept {
  std::size_t count = 0;
  for (int index = 0; index < kLanes; ++index) {
    Lane& lane = lanes_[index];
    // Taken before the queue is emptied, so that the release follows everything posted before it.
    bool must_release = lane.must_release.exchange(false);
    if (double sensed_s = lane.sensed_s; sensed_s != 0 && block.steady_s - sensed_s > kSensingPatienceS)
      must_release |= lane.sensed_s.compare_exchange_strong(sensed_s, 0);
    int frame = 0;
    for (const Posted* posted; count < out.size() && (posted = lane.queue.peek()) != nullptr;
         lane.queue.pop()) {
      const int due = block.frame_of(posted->arrival);
      if (due >= block.frames && !must_release) break;
      frame = std::max(frame, due);
      lane.held.follow(posted->message);
      if (!is_echo(index, posted->message, block.steady_s)) out[count++] = {frame, posted->message};
    }
    if (!must_release) continue;
    HeldNotes(lane.held).release([&](MidiMessage message) {
      if (count == out.size()) return;
      out[count++] = {frame, message};
      lane.held.follow(message);
    });
    if (count == out.size()) lane.must_release = true;
  }
  return count;
}

void MidiInbox::discard_backlog() noexcept {
  for (Lane& lane : lanes_) {
    while (lane.queue.pop()) {
    }
    lane.must_release = true;
  }
}

}  // namespace aliquot
