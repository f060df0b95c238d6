#include "app/devices/stage.h"

#include <fmt/core.h>

#include <utility>

#include "app/media/clock.h"

namespace aliquot {

Stage::Stage(std::shared_ptr<const Preset> preset, int likely_rate_hz)
    : sound_(std::move(preset), likely_rate_hz, [this](const std::string& error) {
        add_notice({error, true});
      }) {}

void Stage::prepare(const AudioFormat& format) {
  sound_.prepare(format.rate_hz);
  rate_hz_ = format.rate_hz;
  inbox_.discard_backlog();
  if (recorder_.follow_rate(format.rate_hz)) {
    notify(fmt::format("the rate is now {} Hz, so the take goes on in {}", format.rate_hz,
                       recorder_.status().path.string()));
  }
}

std::size_t Stage::collect_played() noexcept {
  const auto room = std::span(messages_).first(messages_.size() / 2);
  std::size_t count = 0;
  for (const TimedMessage timed : room.first(inbox_.collect(room, clock_s_))) {
    played_.try_enqueue({clock_s_, timed.message});
    const bool is_reserved = (timed.message.status & 0xF0) == 0xB0 && is_reserved_[timed.message.data1];
    if (!is_reserved) messages_[count++] = timed;
  }
  return count;
}

void Stage::render(float* left, float* right, int frames, bool had_dropout) noexcept {
  const double start_s = steady_seconds();
  const double rate_hz = rate_hz_;
  std::size_t count = collect_played();
  count += player_.collect(std::span(messages_).subspan(count), frames, rate_hz);
  sound_.synth().process({messages_.data(), count}, left, right, frames);
  recorder_.push(left, right, frames);
  metronome_.process(left, right, frames, rate_hz);
  clips_.process(left, right, frames);
  meters_.measure(left, right, frames);
  clock_s_ = clock_s_ + frames / rate_hz;
  meters_.count_block(steady_seconds() - start_s, frames / rate_hz, had_dropout);
}

void Stage::capture(const float* left, const float* right, int frames) noexcept {
  for (int i = 0; i < frames; ++i) captured_.try_enqueue({left[i], right[i]});
}

std::vector<Cue> Stage::take_played() {
  std::vector<Cue> cues;
  for (Cue cue; played_.try_dequeue(cue);) cues.push_back(cue);
  return cues;
}

void Stage::take_captured(Audio& audio) {
  audio.channels.resize(2);
  for (std::array<float, 2> frame{}; captured_.try_dequeue(frame);) {
    audio.channels[0].push_back(frame[0]);
    audio.channels[1].push_back(frame[1]);
  }
}

void Stage::add_notice(Notice notice) {
  const std::lock_guard lock(notices_mutex_);
  notices_.push_back(std::move(notice));
}

std::vector<Notice> Stage::take_notices() {
  const std::lock_guard lock(notices_mutex_);
  return std::exchange(notices_, {});
}

}  // namespace aliquot
