#include "app/live/performer.h"

#include <algorithm>
#include <utility>

#include "app/base/clock.h"

namespace aliquot {
namespace {

constexpr int kRateUntilKnownHz = 48000;

}  // namespace

Performer::Performer(std::shared_ptr<const Preset> preset, int likely_rate_hz)
    : rate_hz_(likely_rate_hz > 0 ? likely_rate_hz : kRateUntilKnownHz),
      sound_(std::move(preset), likely_rate_hz, [this](const std::string& error) {
        add_notice({error, true});
      }) {}

void Performer::set_rate(int rate_hz) {
  sound_.prepare(rate_hz);
  rate_hz_ = rate_hz;
  inbox_.discard_backlog();
}

void Performer::restart(int rate_hz) {
  sound_.restart(rate_hz);
  rate_hz_ = rate_hz;
  inbox_.discard_backlog();
}

void Performer::automate(const OutputSettings& output, const LiveVoicing& voicing) noexcept {
  automation_ = {.output = output, .voicing = voicing};
}

std::size_t Performer::collect_played(std::span<const TimedMessage> from_host,
                                      const BlockTime& block) noexcept {
  auto played = std::span(messages_).first(messages_.size() / 2);
  const std::size_t from_inbox = inbox_.collect(played, block);
  from_host = from_host.first(std::min(from_host.size(), kMostHostMessages));
  std::ranges::copy(from_host, messages_.begin() + from_inbox);
  played = std::span(messages_).first(from_inbox + from_host.size());
  sort_by_frame(played);
  std::size_t count = 0;
  for (const TimedMessage timed : played) {
    played_.try_enqueue({clock_s_ + timed.frame / block.rate_hz, timed.message});
    const int kind = timed.message.status & 0xF0;
    const bool is_reserved =
        (kind == 0xB0 && is_reserved_[timed.message.data1]) || (kind == 0xC0 && reserves_programs_);
    if (!is_reserved) messages_[count++] = timed;
  }
  return count;
}

void Performer::play(std::span<const TimedMessage> from_host, float* left, float* right, int frames,
                     ServerFrame server_frame) noexcept {
  block_start_s_ = steady_seconds();
  const double rate_hz = rate_hz_;
  std::size_t count =
      collect_played(from_host, {.steady_s = block_clock_.next(block_start_s_, frames / rate_hz),
                                 .frames = frames,
                                 .rate_hz = rate_hz,
                                 .server_frame = server_frame});
  count += player_.collect(std::span(messages_).subspan(count), frames, rate_hz);
  sort_by_frame(std::span(messages_).first(count));
  Synth* const synth = sound_.synth();
  if (synth == nullptr || synth->rate_hz() != rate_hz) {
    std::fill_n(left, frames, 0.0F);
    std::fill_n(right, frames, 0.0F);
    return;
  }
  if (automation_ && std::exchange(automation_->given_to, synth) != synth)
    synth->automate(automation_->output, automation_->voicing);
  synth->process({messages_.data(), count}, left, right, frames);
}

void Performer::monitor(float* left, float* right, int frames, bool had_dropout) noexcept {
  const double rate_hz = rate_hz_;
  metronome_.process(left, right, frames, rate_hz);
  clips_.process(left, right, frames);
  if (is_muted_) {
    std::fill_n(left, frames, 0.0F);
    std::fill_n(right, frames, 0.0F);
  }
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
