// Audio through JACK, or through PipeWire's library for it.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdlib>
#include <utility>

#include "app/devices/audio_backend.h"
#include "app/devices/jack_client.h"
#include "design/compile/compile.h"

namespace aliquot {
namespace {

bool is_pipewire_jack() {
  const char* version = jack_get_version_string();
  return version != nullptr && std::string_view(version).find("PipeWire") != std::string_view::npos;
}

/// Every client with audio ports counts as a device, and the first with physical ones as the default.
struct JackDevices {
  explicit JackDevices(jack_client_t* client) {
    for (const bool is_output : {true, false}) {
      bool has_default = false;
      for (const std::string& name :
           jack_port_names(client, JACK_DEFAULT_AUDIO_TYPE, is_output ? JackPortIsInput : JackPortIsOutput)) {
        const jack_port_t* port = jack_port_by_name(client, name.c_str());
        if (port == nullptr) continue;
        const std::size_t index = index_of(name.substr(0, name.find(':')), client);
        AudioDevice& device = devices[index];
        ++(is_output ? device.outputs : device.inputs);
        ports[index][is_output].push_back(name);
        if ((jack_port_flags(port) & JackPortIsPhysical) != 0 && !std::exchange(has_default, true))
          (is_output ? device.is_default_output : device.is_default_input) = true;
      }
    }
  }

  std::size_t index_of(const std::string& name, jack_client_t* client) {
    const std::size_t index = std::ranges::find(devices, name, &AudioDevice::name) - devices.begin();
    if (index < devices.size()) return index;
    devices.push_back(
        {.api = "jack", .name = name, .preferred_rate_hz = static_cast<int>(jack_get_sample_rate(client))});
    ports.emplace_back();
    return index;
  }

  std::vector<AudioDevice> devices;
  std::vector<std::array<std::vector<std::string>, 2>>
      ports;  ///< Each device's for recording, and for playing.
};

class JackAudio final : public AudioBackend {
 public:
  explicit JackAudio(const BackendRequest& request)
      : request_(request), client_(open_jack_client(request.client_name())) {
    if (!client_) throw std::runtime_error("no server");
    const JackDevices found(client_.get());
    const std::size_t index = choose_device(found.devices, request);
    device_ = found.devices[index];
    peers_ = found.ports[index][request.is_output()];
    peers_.resize(std::min<std::size_t>(peers_.size(), 2));
    if (device_.preferred_rate_hz < kLowestRateHz || device_.preferred_rate_hz > kHighestRateHz) {
      throw DeviceRefused(fmt::format("'{}' runs at {} Hz, outside {} to {} Hz", device_.name,
                                      device_.preferred_rate_hz, kLowestRateHz, kHighestRateHz));
    }
    register_ports();
    jack_set_process_callback(
        client_.get(),
        [](jack_nframes_t frames, void* self) {
          static_cast<JackAudio*>(self)->process(frames);
          return 0;
        },
        this);
    jack_set_xrun_callback(
        client_.get(),
        [](void* self) {
          static_cast<JackAudio*>(self)->had_dropout_ = true;
          return 0;
        },
        this);
    // On a real JACK server this call would change the block of every program for good.
    if (is_pipewire_jack() && request.is_output() && std::getenv("PIPEWIRE_LATENCY") == nullptr &&
        std::getenv("PIPEWIRE_QUANTUM") == nullptr)
      jack_set_buffer_size(client_.get(), request.buffer_frames);
  }

  void start() override {
    if (jack_activate(client_.get()) != 0) throw std::runtime_error("JACK does not start the stream");
    for (std::size_t side = 0; side < peers_.size(); ++side) {
      const char *own = jack_port_name(ports_[side]), *peer = peers_[side].c_str();
      const int error = request_.is_output() ? jack_connect(client_.get(), own, peer)
                                             : jack_connect(client_.get(), peer, own);
      if (error != 0 && error != EEXIST)
        throw std::runtime_error(fmt::format("JACK does not connect us to '{}'", peer));
    }
  }

  AudioFormat format() override {
    const jack_nframes_t frames =
        block_frames_ > 0 ? block_frames_.load() : jack_get_buffer_size(client_.get());
    jack_latency_range_t latency{};
    if (jack_port_t* peer = jack_port_by_name(client_.get(), peers_[0].c_str()))
      jack_port_get_latency_range(peer, request_.is_output() ? JackPlaybackLatency : JackCaptureLatency,
                                  &latency);
    return {.api = "jack",
            .device = device_.name,
            .rate_hz = device_.preferred_rate_hz,
            .buffer_frames = static_cast<int>(frames),
            .latency_s = static_cast<double>(std::max(frames, latency.max)) / device_.preferred_rate_hz,
            .has_fixed_block = !is_pipewire_jack()};
  }

  std::string fault() override {
    if (static_cast<int>(jack_get_sample_rate(client_.get())) != device_.preferred_rate_hz)
      return "has changed its rate";
    return jack_port_by_name(client_.get(), peers_[0].c_str()) == nullptr ? "has gone" : "";
  }

 private:
  void register_ports() {
    for (int side = 0; side < 2; ++side) {
      const std::string name = fmt::format("{}port {}", request_.is_output() ? "out" : "in", side);
      ports_[side] = jack_port_register(client_.get(), name.c_str(), JACK_DEFAULT_AUDIO_TYPE,
                                        request_.is_output() ? JackPortIsOutput : JackPortIsInput, 0);
      if (ports_[side] == nullptr) throw DeviceRefused("the server has no room for our ports");
    }
    if (request_.is_output())
      jack_port_register(client_.get(), kJackOrderPort, JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, 0);
  }

  void process(jack_nframes_t frames) noexcept {
    block_frames_ = frames;
    const bool is_mono = peers_.size() == 1;
    auto* left = static_cast<float*>(jack_port_get_buffer(ports_[0], frames));
    auto* right = is_mono && !request_.is_output()
                      ? left
                      : static_cast<float*>(jack_port_get_buffer(ports_[1], frames));
    if (left == nullptr || right == nullptr) return;
    request_.callback({.left = left,
                       .right = right,
                       .frames = static_cast<int>(frames),
                       .had_dropout = had_dropout_.exchange(false),
                       .server_frame = jack_last_frame_time(client_.get())});
    for (jack_nframes_t i = 0; is_mono && request_.is_output() && i < frames; ++i)
      left[i] = 0.5F * (left[i] + right[i]);
  }

  const BackendRequest& request_;
  AudioDevice device_;
  std::vector<std::string> peers_;
  std::array<jack_port_t*, 2> ports_{};
  std::atomic<jack_nframes_t> block_frames_{0};
  std::atomic<bool> had_dropout_{false};
  JackClient client_;  ///< Last, so that its thread stops first.
};

}  // namespace

std::vector<AudioDevice> list_jack_devices() {
  const JackClient client = open_jack_client("aliquot-list");
  return client ? JackDevices(client.get()).devices : std::vector<AudioDevice>{};
}

std::unique_ptr<AudioBackend> open_jack(const BackendRequest& request) {
  return std::make_unique<JackAudio>(request);
}

}  // namespace aliquot
