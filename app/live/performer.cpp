#include "app/live/performer.h"

#include <utility>

#include "app/base/clock.h"

namespace aliquot {

Performer::Performer(std::shared_ptr<const Preset> preset, int likely_rate_hz)
    : rate_hz_(likely_rate_hz), sound_(std::move(preset), likely_rate_hz, [this](const std::string& error) {
        add_notice({error, true});
      }) {}

void Performer::set_rate(int rate_hz) {
  sound_.prepare(rate_hz);
  rate_hz_ = rate_hz;
  inbox_.discard_backlog();
}

std::size_t Performer::collect_played() noexcept {
  const auto room = std::span(messages_).first(messages_.size() / 2);
  std::size_t count = 0;
  for (const TimedMessage timed : room.first(inbox_.collect(room, clock_s_))) {
    played_.try_enqueue({clock_s_, timed.message});
    const bool is_reserved = (timed.message.status & 0xF0) == 0xB0 && is_reserved_[timed.message.data1];
    if (!is_reserved) messages_[count++] = timed;
  }
  return count;
}

void Performer::play(float* left, float* right, int frames) noexcept {
  block_start_s_ = steady_seconds();
  std::size_t count = collect_played();
  count += player_.collect(std::span(messages_).subspan(count), frames, rate_hz_);
  sound_.synth().process({messages_.data(), count}, left, right, frames);
}

void Performer::monitor(float* left, float* right, int frames, bool had_dropout) noexcept {
  const double rate_hz = rate_hz_;
  metronome_.process(left, right, frames, rate_hz);
  clips_.process(left, right, frames);
  meters_.measure(left, right, frames);
  clock_s_ = clock_s_ + frames / rate_hz;
  meters_.count_block(steady_seconds() - block_start_s_, frames / rate_hz, had_dropout);
}

std::vector<Cue> Performer::take_played() {
  std::vector<Cue> cues;
  for (Cue cue; played_.try_dequeue(cue);) cues.push_back(cue);
  return cues;
}

void Performer::add_notice(Notice notice) {
  const std::lock_guard lock(notices_mutex_);
  notices_.push_back(std::move(notice));
}

std::vector<Notice> Performer::take_notices() {
  const std::lock_guard lock(notices_mutex_);
  return std::exchange(notices_, {});
}

}  // namespace aliquot
