#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "app/live/block_time.h"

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
  std::string holder{};  ///< Who has a busy card, or empty.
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
  bool has_fixed_block = false;  ///< The server takes no requests for a block size.

  std::string describe() const;
};

/// The audio systems ("jack", "pulse", "alsa"), in the order in which they are tried.
std::vector<std::string> audio_apis();

std::vector<AudioDevice> list_audio_devices();

/// Stops the ALSA and JACK libraries from printing a screenful whenever a device is absent.
void silence_device_libraries();

enum class NameMatch { kPart, kWhole };

/// Both channels of an output to fill, or those of an input to read.
struct AudioBlock {
  float* left = nullptr;
  float* right = nullptr;
  int frames = 0;
  bool had_dropout = false;
  ServerFrame server_frame{};
};

/// An open stereo stream, on the requested device or none.
class AudioStream {
 public:
  /// Runs on the audio thread. Blocks may differ in size.
  using Callback = std::function<void(const AudioBlock&)>;

  /// Throws with the cause if the device does not open.
  AudioStream(const AudioRequest& request, Direction direction, Callback callback,
              NameMatch match = NameMatch::kPart);
  ~AudioStream();

  /// As it is now. Only the rate stays the same for the life of the stream.
  AudioFormat format() const;
  void start();

  /// Why the stream has stopped working; empty while it is well. Call it a few times a second.
  std::string fault();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace aliquot
