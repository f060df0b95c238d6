#include "app/devices/pulse_context.h"

#include <algorithm>
#include <cstring>
#include <mutex>
#include <stdexcept>

namespace aliquot {
namespace {

struct PulseListing {
  PulseContext::Devices found;
  std::string default_sink, default_source;
};

template <typename Info>
void add_pulse_device(pa_context*, const Info* info, int is_past_end, void* user) {
  if (is_past_end != 0 || info->name == nullptr) return;
  constexpr bool kIsSink = std::is_same_v<Info, pa_sink_info>;
  auto& [found, default_sink, default_source] = *static_cast<PulseListing*>(user);
  AudioDevice device{.api = "pulse",
                     .name = info->description != nullptr ? info->description : info->name,
                     .outputs = kIsSink ? info->sample_spec.channels : 0,
                     .inputs = kIsSink ? 0 : info->sample_spec.channels,
                     .preferred_rate_hz = static_cast<int>(info->sample_spec.rate),
                     .is_default_output = kIsSink && info->name == default_sink,
                     .is_default_input = !kIsSink && info->name == default_source};
  const auto is_twin = [&](const AudioDevice& other) {
    return other.name == device.name && (other.outputs > 0) == kIsSink;
  };
  if (std::ranges::any_of(found.devices, is_twin)) device.name += std::string(" (") + info->name + ")";
  found.devices.push_back(std::move(device));
  found.ids.emplace_back(info->name);
}

}  // namespace

PulseContext::PulseContext(const char* client_name, const std::string& smallest_block)
    : loop_(pa_threaded_mainloop_new()) {
  if (loop_ == nullptr) throw std::runtime_error("libpulse does not start");
  pa_proplist* properties = pa_proplist_new();
  for (const char* name : {"pulse.min.req", "pulse.min.frag", "pulse.min.quantum"})
    if (!smallest_block.empty()) pa_proplist_sets(properties, name, smallest_block.c_str());
  context_ = pa_context_new_with_proplist(pa_threaded_mainloop_get_api(loop_), client_name, properties);
  pa_proplist_free(properties);
  bool is_ready = false;
  if (context_ != nullptr && pa_context_connect(context_, nullptr, PA_CONTEXT_NOAUTOSPAWN, nullptr) >= 0) {
    pa_context_set_state_callback(
        context_, [](pa_context*, void* self) { static_cast<PulseContext*>(self)->wake(); }, this);
    const std::lock_guard lock(*this);
    if (pa_threaded_mainloop_start(loop_) >= 0)
      wait_until([&] { return is_ready = pa_context_get_state(context_) == PA_CONTEXT_READY; });
  }
  if (is_ready) return;
  close();
  throw std::runtime_error("no server");
}

void PulseContext::close() {
  pa_threaded_mainloop_stop(loop_);
  if (context_ != nullptr) {
    pa_context_set_state_callback(context_, nullptr, nullptr);
    pa_context_disconnect(context_);
    pa_context_unref(context_);
  }
  pa_threaded_mainloop_free(loop_);
}

void PulseContext::wait_until(const std::function<bool()>& is_done) {
  while (!is_done() && PA_CONTEXT_IS_GOOD(pa_context_get_state(context_))) pa_threaded_mainloop_wait(loop_);
}

void PulseContext::finish(pa_operation* operation) {
  if (operation == nullptr) return;
  pa_operation_set_state_callback(
      operation, [](pa_operation*, void* self) { static_cast<PulseContext*>(self)->wake(); }, this);
  wait_until([&] { return pa_operation_get_state(operation) != PA_OPERATION_RUNNING; });
  pa_operation_cancel(operation);
  pa_operation_unref(operation);
}

PulseContext::Devices PulseContext::list() {
  PulseListing listing;
  const auto note_defaults = [](pa_context*, const pa_server_info* info, void* user) {
    auto& [found, default_sink, default_source] = *static_cast<PulseListing*>(user);
    if (info == nullptr) return;
    found.is_pipewire = info->server_name != nullptr && std::strstr(info->server_name, "PipeWire") != nullptr;
    if (info->default_sink_name != nullptr) default_sink = info->default_sink_name;
    if (info->default_source_name != nullptr) default_source = info->default_source_name;
  };
  finish(pa_context_get_server_info(context_, note_defaults, &listing));
  finish(pa_context_get_sink_info_list(context_, add_pulse_device<pa_sink_info>, &listing));
  finish(pa_context_get_source_info_list(context_, add_pulse_device<pa_source_info>, &listing));
  return listing.found;
}

}  // namespace aliquot
