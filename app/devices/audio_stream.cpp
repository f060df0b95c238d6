#include "app/devices/audio_stream.h"

#include <RtAudio.h>
#include <alsa/asoundlib.h>
#include <fmt/format.h>
#include <jack/jack.h>

#include <algorithm>
#include <thread>

#include "app/base/clock.h"
#include "app/devices/stream_watchdog.h"
#include "app/media/paths.h"

#if defined(RTAUDIO_VERSION_MAJOR) && RTAUDIO_VERSION_MAJOR >= 6
#define ALIQUOT_RTAUDIO_6 1
#endif

namespace aliquot {
namespace {

constexpr int kBuffersInFlight = 3;
constexpr int kRealTimePriority = 70;
constexpr int kLowestRateHz = 44100;
constexpr int kHighestRateHz = 192000;

struct Listing {
  unsigned id;
  AudioDevice device;
  std::vector<unsigned> rates_hz;
};

void ignore_alsa_error(const char*, int, const char*, int, const char*, ...) {}

std::unique_ptr<RtAudio> open_api(const std::string& api) {
#ifdef ALIQUOT_RTAUDIO_6
  auto system = std::make_unique<RtAudio>(RtAudio::getCompiledApiByName(api), [](auto, const auto&) {});
#else
  auto system = std::make_unique<RtAudio>(RtAudio::getCompiledApiByName(api));
#endif
  system->showWarnings(false);
  return system;
}

std::vector<unsigned> device_ids(RtAudio& system) {
#ifdef ALIQUOT_RTAUDIO_6
  return system.getDeviceIds();
#else
  std::vector<unsigned> ids(system.getDeviceCount());
  for (unsigned i = 0; i < ids.size(); ++i) ids[i] = i;
  return ids;
#endif
}

/// Version 5 throws where version 6 returns a code.
template <typename Call>
void checked([[maybe_unused]] RtAudio& system, Call call) {
#ifdef ALIQUOT_RTAUDIO_6
  if (call() != RTAUDIO_NO_ERROR) throw std::runtime_error(system.getErrorText());
#else
  call();
#endif
}

std::vector<Listing> list_devices(RtAudio& system, const std::string& api) {
  std::vector<Listing> listings;
  for (const unsigned id : device_ids(system)) {
    const RtAudio::DeviceInfo info = system.getDeviceInfo(id);
    // JACK lists every client as a device, ourselves included.
    if (info.outputChannels + info.inputChannels == 0 || info.name.starts_with("aliquot")) continue;
    const AudioDevice device{api,
                             info.name,
                             static_cast<int>(info.outputChannels),
                             static_cast<int>(info.inputChannels),
                             static_cast<int>(info.preferredSampleRate),
                             info.isDefaultOutput,
                             info.isDefaultInput};
    listings.push_back({id, device, info.sampleRates});
  }
  return listings;
}

int channels_of(const AudioDevice& device, Direction direction) {
  return std::min(2, direction == Direction::kOutput ? device.outputs : device.inputs);
}

Listing choose_device(std::vector<Listing> listings, const std::string& wanted, Direction direction) {
  std::erase_if(listings, [&](const Listing& each) { return channels_of(each.device, direction) == 0; });
  if (listings.empty()) throw std::runtime_error("no device");
  const auto rank = [&](const Listing& each) {
    const AudioDevice& device = each.device;
    return std::tuple(contains_ignoring_case(device.name, wanted), device.name == wanted,
                      direction == Direction::kOutput ? device.is_default_output : device.is_default_input);
  };
  const Listing& best = *std::max_element(listings.begin(), listings.end(),
                                          [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  if (!std::get<0>(rank(best))) throw std::runtime_error(fmt::format("no device named '{}'", wanted));
  return best;
}

int choose_rate(const Listing& listing, int wanted_hz) {
  if (listing.device.api == "pulse" ||
      std::count(listing.rates_hz.begin(), listing.rates_hz.end(), wanted_hz)) {
    return wanted_hz;
  }
  const int rate_hz = listing.device.preferred_rate_hz;
  if (rate_hz < kLowestRateHz || rate_hz > kHighestRateHz) {
    throw std::runtime_error(fmt::format("'{}' runs at {} Hz, outside {} to {} Hz", listing.device.name,
                                         rate_hz, kLowestRateHz, kHighestRateHz));
  }
  return rate_hz;
}

}  // namespace

std::string AudioFormat::describe() const {
  return fmt::format("{} '{}' at {} Hz, {} frames, {:.1f} ms", api, device, rate_hz, buffer_frames,
                     1000 * latency_s);
}

std::vector<std::string> audio_apis() {
  std::vector<std::string> apis;
  for (const char* api : {"jack", "pulse", "alsa"}) {
    if (RtAudio::getCompiledApiByName(api) != RtAudio::UNSPECIFIED) apis.emplace_back(api);
  }
  return apis;
}

void silence_device_libraries() {
  snd_lib_error_set_handler(ignore_alsa_error);
  jack_set_error_function([](const char*) {});
  jack_set_info_function([](const char*) {});
}

std::vector<AudioDevice> list_audio_devices() {
  std::vector<AudioDevice> devices;
  for (const std::string& api : audio_apis()) {
    try {
      for (const Listing& listing : list_devices(*open_api(api), api)) devices.push_back(listing.device);
    } catch (const std::exception&) {
      continue;  // A system that cannot be asked has no devices to offer.
    }
  }
  return devices;
}

struct AudioStream::State {
  Direction direction = Direction::kOutput;
  Callback callback;
  AudioFormat format;
  int channels = 2;
  std::vector<float> spare_channel;
  StreamWatchdog watchdog;
  std::unique_ptr<RtAudio> system;

  void open(const std::string& api, const AudioRequest& request) {
    system = open_api(api);
    const Listing listing = choose_device(list_devices(*system, api), request.device, direction);
    const bool is_output = direction == Direction::kOutput;
    const int rate_hz = choose_rate(listing, request.rate_hz);
    channels = channels_of(listing.device, direction);

    RtAudio::StreamParameters parameters;
    parameters.deviceId = listing.id;
    parameters.nChannels = channels;
    RtAudio::StreamOptions options;
    options.flags = RTAUDIO_NONINTERLEAVED | RTAUDIO_SCHEDULE_REALTIME;
    options.priority = kRealTimePriority;
    options.numberOfBuffers = kBuffersInFlight;
    options.streamName = is_output ? "aliquot" : "aliquot-input";
    unsigned frames = request.buffer_frames;
    checked(*system, [&] {
      return system->openStream(is_output ? &parameters : nullptr, is_output ? nullptr : &parameters,
                                RTAUDIO_FLOAT32, rate_hz, &frames, &State::on_block, this, &options);
    });

    spare_channel.resize(frames);
    const long queued_frames = api == "jack" ? std::max<long>(frames, system->getStreamLatency())
                                             : long{frames} * std::max(2U, options.numberOfBuffers);
    format = {api, listing.device.name, rate_hz, static_cast<int>(frames),
              static_cast<double>(queued_frames) / rate_hz};
  }

  static int on_block(void* output, void* input, unsigned frames, double, RtAudioStreamStatus status,
                      void* user) {
    auto& state = *static_cast<State*>(user);
    auto* samples = static_cast<float*>(state.direction == Direction::kOutput ? output : input);
    if (state.watchdog.count_block(steady_seconds(), static_cast<double>(frames) / state.format.rate_hz)) {
      state.exchange(samples, static_cast<int>(frames), status != 0);
    } else {
      // The device is gone, and this thread would spin until it is closed.
      std::fill_n(samples, frames * state.channels, 0.0F);
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
    return 0;
  }

  void exchange(float* samples, int frames, bool had_dropout) {
    if (channels == 2) {
      callback(samples, samples + frames, frames, had_dropout);
    } else if (direction == Direction::kInput) {
      callback(samples, samples, frames, had_dropout);
    } else {
      callback(samples, spare_channel.data(), frames, had_dropout);
      for (int i = 0; i < frames; ++i) samples[i] = 0.5F * (samples[i] + spare_channel[i]);
    }
  }
};

AudioStream::AudioStream(const AudioRequest& request, Direction direction, Callback callback)
    : state_(std::make_unique<State>()) {
  state_->direction = direction;
  state_->callback = std::move(callback);
  std::vector<std::string> causes;
  for (const std::string& api : audio_apis()) {
    if (!request.api.empty() && api != request.api) continue;
    try {
      state_->open(api, request);
      return;
    } catch (const std::exception& error) {
      causes.push_back(fmt::format("{}: {}", api, error.what()));
    }
  }
  if (causes.empty()) causes.push_back(fmt::format("this build has no audio system '{}'", request.api));
  throw std::runtime_error(fmt::format("no audio {} could be opened ({})",
                                       direction == Direction::kOutput ? "output" : "input",
                                       fmt::join(causes, "; ")));
}

// stopStream() would wait for callbacks that may never come; closing does not.
AudioStream::~AudioStream() {
  if (state_->system->isStreamOpen()) state_->system->closeStream();
}

const AudioFormat& AudioStream::format() const { return state_->format; }

void AudioStream::start() {
  state_->watchdog.start(steady_seconds());
  checked(*state_->system, [this] { return state_->system->startStream(); });
}

std::string AudioStream::fault() {
  switch (state_->watchdog.judge(steady_seconds())) {
    case StreamWatchdog::Verdict::kStalled:
      return "has stopped or changed its settings";
    case StreamWatchdog::Verdict::kRacing:
      return "has gone";
    case StreamWatchdog::Verdict::kWell:
      break;
  }
  return "";
}

}  // namespace aliquot
