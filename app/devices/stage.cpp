#include "app/devices/stage.h"

#include <fmt/format.h>

namespace aliquot {

void Stage::prepare(const AudioFormat& format) {
  set_rate(format.rate_hz);
  if (recorder_.follow_rate(format.rate_hz)) {
    notify(fmt::format("the rate is now {} Hz, so the take goes on in {}", format.rate_hz,
                       recorder_.status().path.string()));
  }
}

void Stage::render(float* left, float* right, int frames, bool had_dropout,
                   ServerFrame server_frame) noexcept {
  play(left, right, frames, server_frame);
  recorder_.push(left, right, frames);
  monitor(left, right, frames, had_dropout);
}

void Stage::capture(const float* left, const float* right, int frames) noexcept {
  for (int i = 0; i < frames; ++i) captured_.try_enqueue({left[i], right[i]});
}

void Stage::take_captured(Audio& audio) {
  audio.channels.resize(2);
  for (std::array<float, 2> frame{}; captured_.try_dequeue(frame);) {
    audio.channels[0].push_back(frame[0]);
    audio.channels[1].push_back(frame[1]);
  }
}

}  // namespace aliquot
