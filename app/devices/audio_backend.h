#pragma once

#include <stdexcept>

#include "app/devices/audio_stream.h"

namespace aliquot {

/// One audio system's stream. Destroying it stops its thread.
class AudioBackend {
 public:
  virtual ~AudioBackend() = default;

  virtual AudioFormat format() = 0;
  virtual void start() = 0;

  /// What the system itself reports, such as "has gone"; empty while it is well.
  virtual std::string fault() = 0;
};

struct BackendRequest : AudioRequest {
  Direction direction = Direction::kOutput;
  NameMatch match = NameMatch::kPart;
  AudioStream::Callback callback;

  bool is_output() const { return direction == Direction::kOutput; }
  const char* client_name() const { return is_output() ? "aliquot" : "aliquot-input"; }
};

/// The device is there, but cannot be had. No other is to be tried in its place.
class DeviceRefused : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The index of the device that the request stands for: the very name, else the default among those that
/// contain it, else the first of them. Throws if there is none.
std::size_t choose_device(const std::vector<AudioDevice>& devices, const BackendRequest& request);

/// Passes interleaved stereo to or from the callback, in blocks no longer than those asked for.
class Interleaver {
 public:
  Interleaver(const BackendRequest& request, int block_frames);
  void exchange(float* interleaved, int frames, bool had_dropout) noexcept;

 private:
  const BackendRequest& request_;
  std::vector<float> left_, right_;
};

/// For the calling thread, if the user is allowed it.
void ask_for_real_time_priority() noexcept;

// Each list is empty, and each open throws, if the system is not running.
std::vector<AudioDevice> list_jack_devices();
std::vector<AudioDevice> list_pulse_devices();
std::vector<AudioDevice> list_alsa_devices();
std::unique_ptr<AudioBackend> open_jack(const BackendRequest& request);
std::unique_ptr<AudioBackend> open_pulse(const BackendRequest& request);
std::unique_ptr<AudioBackend> open_alsa(const BackendRequest& request);

}  // namespace aliquot
