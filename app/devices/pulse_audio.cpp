// Audio through PulseAudio, or through PipeWire's server for it.

#include <fmt/format.h>

#include <algorithm>
#include <mutex>
#include <utility>

#include "app/devices/audio_backend.h"
#include "app/devices/pulse_context.h"

namespace aliquot {
namespace {

constexpr std::uint32_t kPulseFrameBytes = 2 * sizeof(float);
constexpr std::uint32_t kServerChooses = UINT32_MAX;

class PulseAudio final : public AudioBackend {
 public:
  explicit PulseAudio(const BackendRequest& request)
      : request_(request),
        interleaver_(request, request.buffer_frames),
        samples_(2 * request.buffer_frames),
        context_(request.client_name(), fmt::format("{}/{}", request.buffer_frames, request.rate_hz)) {
    const std::lock_guard lock(context_);
    const PulseContext::Devices found = context_.list();
    const std::size_t index = choose_device(found.devices, request);
    device_ = found.devices[index].name;
    device_id_ = found.ids[index];
    is_pipewire_ = found.is_pipewire;
    if (connect()) return;
    const std::string cause = context_.error();
    disconnect();
    throw DeviceRefused(fmt::format("'{}' does not open: {}", device_, cause));
  }

  ~PulseAudio() override {
    const std::lock_guard lock(context_);
    disconnect();
  }

  void start() override {
    const std::lock_guard lock(context_);
    const auto on_request = [](pa_stream*, std::size_t, void* self) {
      static_cast<PulseAudio*>(self)->exchange();
    };
    if (request_.is_output()) {
      pa_stream_set_write_callback(stream_, on_request, this);
      pa_stream_set_underflow_callback(
          stream_, [](pa_stream*, void* self) { static_cast<PulseAudio*>(self)->had_dropout_ = true; }, this);
    } else {
      pa_stream_set_read_callback(stream_, on_request, this);
    }
    // The server's first request came before there was a callback for it.
    const auto on_started = [](pa_stream*, int, void* self) {
      ask_for_real_time_priority();
      static_cast<PulseAudio*>(self)->exchange();
    };
    context_.finish(pa_stream_cork(stream_, 0, on_started, this));
    context_.finish(pa_stream_update_timing_info(stream_, nullptr, nullptr));
  }

  AudioFormat format() override {
    const std::lock_guard lock(context_);
    follow_move();
    AudioFormat format{.api = "pulse", .device = device_, .rate_hz = request_.rate_hz};
    const pa_buffer_attr* granted = pa_stream_get_buffer_attr(stream_);
    if (granted == nullptr) return format;
    const double queued_frames =
        static_cast<double>(request_.is_output() ? granted->tlength : granted->fragsize) / kPulseFrameBytes;
    format.buffer_frames = static_cast<int>(granted_block_bytes(*granted) / kPulseFrameBytes);
    format.latency_s = queued_frames / request_.rate_hz;
    const pa_timing_info* timing = pa_stream_get_timing_info(stream_);
    if (is_pipewire_) {  // Its own figure counts bytes as frames.
      format.latency_s += static_cast<double>(format.buffer_frames) / request_.rate_hz;
    } else if (timing != nullptr) {
      format.latency_s += 1e-6 * static_cast<double>(request_.is_output() ? timing->configured_sink_usec
                                                                          : timing->configured_source_usec);
    }
    return format;
  }

  std::string fault() override {
    const std::lock_guard lock(context_);
    if (pa_stream_get_state(stream_) != PA_STREAM_READY) return "has gone";
    shrink_buffer();
    return "";
  }

 private:
  /// PipeWire gives the device half of what is over two blocks, and that half becomes its own block.
  pa_buffer_attr wanted_buffer() const {
    const std::uint32_t block_bytes = request_.buffer_frames * kPulseFrameBytes;
    return {.maxlength = kServerChooses,
            .tlength = (is_pipewire_ ? 4 : 3) * block_bytes,
            .prebuf = kServerChooses,
            .minreq = block_bytes,
            .fragsize = block_bytes};
  }

  /// When PipeWire's block outgrows ours, it lengthens the buffer to that block plus two of ours.
  std::uint32_t granted_block_bytes(const pa_buffer_attr& granted) const {
    if (!request_.is_output()) return granted.fragsize;
    return is_pipewire_ ? std::max(granted.tlength, 3 * granted.minreq) - 2 * granted.minreq : granted.minreq;
  }

  /// PipeWire does not shorten the buffer again when its block shrinks, which shows in the size of its
  /// requests.
  void shrink_buffer() {
    constexpr int kEnoughSmallRequests = 8;
    const pa_buffer_attr *granted = pa_stream_get_buffer_attr(stream_), wanted = wanted_buffer();
    if (!is_pipewire_ || small_requests_ < kEnoughSmallRequests ||
        granted_block_bytes(*granted) < 2 * granted->minreq)
      return;
    context_.finish(pa_stream_set_buffer_attr(stream_, &wanted, nullptr, nullptr));
  }

  bool connect() {
    const pa_sample_spec spec{
        .format = PA_SAMPLE_FLOAT32NE, .rate = static_cast<std::uint32_t>(request_.rate_hz), .channels = 2};
    stream_ = pa_stream_new(context_.get(), request_.is_output() ? "Playback" : "Record", &spec, nullptr);
    if (stream_ == nullptr) return false;
    const pa_buffer_attr wanted = wanted_buffer();
    // With no device chosen, the stream follows the desktop's choice.
    const bool is_chosen = !request_.device.empty();
    const auto flags = static_cast<pa_stream_flags_t>(PA_STREAM_START_CORKED | PA_STREAM_ADJUST_LATENCY |
                                                      (is_chosen ? PA_STREAM_DONT_MOVE : 0));
    const char* id = is_chosen ? device_id_.c_str() : nullptr;
    pa_stream_set_state_callback(
        stream_, [](pa_stream*, void* context) { static_cast<PulseContext*>(context)->wake(); }, &context_);
    const int error = request_.is_output()
                          ? pa_stream_connect_playback(stream_, id, &wanted, flags, nullptr, nullptr)
                          : pa_stream_connect_record(stream_, id, &wanted, flags);
    if (error == 0)
      context_.wait_until([this] { return pa_stream_get_state(stream_) != PA_STREAM_CREATING; });
    return pa_stream_get_state(stream_) == PA_STREAM_READY;
  }

  void disconnect() {
    if (stream_ == nullptr) return;
    pa_stream_set_write_callback(stream_, nullptr, nullptr);
    pa_stream_set_read_callback(stream_, nullptr, nullptr);
    pa_stream_set_underflow_callback(stream_, nullptr, nullptr);
    pa_stream_disconnect(stream_);
    pa_stream_unref(stream_);
  }

  void follow_move() {
    const char* id = pa_stream_get_device_name(stream_);
    if (id == nullptr || id == device_id_) return;
    device_id_ = id;
    const PulseContext::Devices found = context_.list();
    const std::size_t index = std::ranges::find(found.ids, device_id_) - found.ids.begin();
    device_ = index < found.ids.size() ? found.devices[index].name : device_id_;
  }

  void exchange() noexcept { request_.is_output() ? play() : record(); }

  void play() noexcept {
    const std::size_t wanted_bytes = pa_stream_writable_size(stream_);
    if (wanted_bytes == SIZE_MAX) return;
    small_requests_ = wanted_bytes <= samples_.size() * sizeof(float) ? small_requests_ + 1 : 0;
    for (std::size_t frames = wanted_bytes / kPulseFrameBytes, count = 0; frames > 0; frames -= count) {
      count = std::min(frames, samples_.size() / 2);
      interleaver_.exchange(samples_.data(), static_cast<int>(count), std::exchange(had_dropout_, false));
      pa_stream_write(stream_, samples_.data(), count * kPulseFrameBytes, nullptr, 0, PA_SEEK_RELATIVE);
    }
  }

  void record() noexcept {
    const void* data = nullptr;
    for (std::size_t bytes = 0; pa_stream_peek(stream_, &data, &bytes) == 0 && bytes > 0;
         pa_stream_drop(stream_)) {
      if (data == nullptr) continue;  // A gap.
      interleaver_.exchange(static_cast<float*>(const_cast<void*>(data)),
                            static_cast<int>(bytes / kPulseFrameBytes), false);
    }
  }

  const BackendRequest& request_;
  Interleaver interleaver_;
  std::vector<float> samples_;
  std::string device_, device_id_;
  bool is_pipewire_ = false;
  bool had_dropout_ = false;
  std::int64_t small_requests_ = 0;  ///< In a row, for no more than a block.
  pa_stream* stream_ = nullptr;
  PulseContext context_;
};

}  // namespace

std::vector<AudioDevice> list_pulse_devices() {
  try {
    PulseContext context("aliquot");
    const std::lock_guard lock(context);
    return context.list().devices;
  } catch (const std::runtime_error&) {
    return {};
  }
}

std::unique_ptr<AudioBackend> open_pulse(const BackendRequest& request) {
  return std::make_unique<PulseAudio>(request);
}

}  // namespace aliquot
