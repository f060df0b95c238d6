#include "app/devices/audio_backend.h"

#include <fmt/format.h>
#include <pthread.h>

#include <algorithm>
#include <tuple>

#include "app/media/paths.h"

namespace aliquot {

std::size_t choose_device(const std::vector<AudioDevice>& devices, const BackendRequest& request) {
  const auto rank = [&](const AudioDevice& device) {
    const bool is_exact = device.name == request.device;
    const bool fits =
        request.match == NameMatch::kWhole ? is_exact : contains_ignoring_case(device.name, request.device);
    return request.is_output() ? std::tuple(fits && device.outputs > 0, is_exact, device.is_default_output)
                               : std::tuple(fits && device.inputs > 0, is_exact, device.is_default_input);
  };
  const auto best = std::ranges::max_element(devices, {}, rank);
  if (best != devices.end() && std::get<0>(rank(*best))) return best - devices.begin();
  throw std::runtime_error(request.device.empty() ? "no device"
                                                  : fmt::format("no device named '{}'", request.device));
}

Interleaver::Interleaver(const BackendRequest& request, int block_frames)
    : request_(request), left_(block_frames), right_(block_frames) {}

void Interleaver::exchange(float* interleaved, int frames, bool had_dropout) noexcept {
  for (int count = 0; frames > 0; frames -= count, interleaved += 2 * count, had_dropout = false) {
    count = std::min(frames, static_cast<int>(left_.size()));
    for (int i = 0; i < count && !request_.is_output(); ++i) {
      left_[i] = interleaved[2 * i];
      right_[i] = interleaved[2 * i + 1];
    }
    request_.callback(
        {.left = left_.data(), .right = right_.data(), .frames = count, .had_dropout = had_dropout});
    for (int i = 0; i < count && request_.is_output(); ++i) {
      interleaved[2 * i] = left_[i];
      interleaved[2 * i + 1] = right_[i];
    }
  }
}

void ask_for_real_time_priority() noexcept {
  const sched_param priority{.sched_priority = 70};
  pthread_setschedparam(pthread_self(), SCHED_FIFO, &priority);
}

}  // namespace aliquot
