#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace aliquot {

enum class Direction { kOutput, kInput };

struct AudioDevice {
  std::string api;
  std::string name;
  int outputs = 0;
  int inputs = 0;
  int preferred_rate_hz = 0;
  bool is_default_output = false;
  bool is_default_input = false;
};

struct AudioRequest {
  std::string api;     ///< Empty for the first that works.
  std::string device;  ///< A name, or part of one. Empty for the default.
  int rate_hz = 48000;
  int buffer_frames = 128;

  bool operator==(const AudioRequest&) const = default;
};

/// What a device granted, which need not be what was asked.
struct AudioFormat {
  std::string api;
  std::string device;
  int rate_hz = 0;
  int buffer_frames = 0;
  double latency_s = 0;

  std::string describe() const;
};

/// The audio systems in this build ("jack", "pulse", "alsa"), in the order in which they are tried.
std::vector<std::string> audio_apis();

std::vector<AudioDevice> list_audio_devices();

/// Stops the ALSA and JACK libraries from printing a screenful whenever a device is absent.
void silence_device_libraries();

/// An open stereo stream. Everything that differs between RtAudio's versions is in its source file.
class AudioStream {
 public:
  /// Runs on the audio thread: fills both channels of an output, or reads those of an input.
  using Callback = std::function<void(float* left, float* right, int frames, bool had_dropout)>;

  /// Throws with the cause if no device opens.
  AudioStream(const AudioRequest& request, Direction direction, Callback callback);
  ~AudioStream();

  const AudioFormat& format() const;
  void start();

  /// Why the stream has stopped working; empty while it is well. Call it a few times a second.
  std::string fault();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace aliquot
