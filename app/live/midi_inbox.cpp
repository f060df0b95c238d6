#include "app/live/midi_inbox.h"

#include "app/media/midi_track.h"

namespace aliquot {
namespace {

constexpr double kEchoWindowS = 0.025;

}  // namespace

void HeldNotes::follow(MidiMessage message) noexcept {
  const int kind = message.status & 0xF0;
  const int channel = message.status & 0x0F;
  const int number = message.data1 & 0x7F;
  if (kind == 0x80 || kind == 0x90) keys_[channel][number] = starts_note(message);
  if (kind == 0xB0 && (number == 64 || number == 66 || number == 67))
    pedals_[channel][number] = message.data2 > 0;
  if (kind == 0xE0) bent_[channel] = message.data1 != 0 || message.data2 != 64;
}

void MidiInbox::post(int lane, MidiMessage message) noexcept {
  if (!lanes_[lane].queue.try_enqueue(message)) release(lane);
}

bool MidiInbox::is_echo(int lane, MidiMessage message, double now_s) noexcept {
  if (!starts_note(message)) return false;
  Stroke& last = last_strokes_[message.status & 0x0F][message.data1 & 0x7F];
  if (last.lane >= 0 && last.lane != lane && now_s - last.time_s < kEchoWindowS) return true;
  last = {lane, now_s};
  return false;
}

std::size_t MidiInbox::collect(std::span<TimedMessage> out, double now_s) noexcept {
  std::size_t count = 0;
  for (int index = 0; index < kLanes; ++index) {
    Lane& lane = lanes_[index];
    // Taken before the queue is emptied, so that the release follows everything posted before it.
    const bool must_release = lane.must_release.exchange(false);
    for (MidiMessage message; count < out.size() && lane.queue.try_dequeue(message);) {
      lane.held.follow(message);
      if (!is_echo(index, message, now_s)) out[count++] = {0, message};
    }
    if (!must_release) continue;
    HeldNotes(lane.held).release([&](MidiMessage message) {
      if (count == out.size()) return;
      out[count++] = {0, message};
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
