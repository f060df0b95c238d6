#pragma once

#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "app/devices/audio_stream.h"
#include "app/devices/midi_inputs.h"

namespace aliquot {

/// What the devices feed and are fed by.
class DeviceClient {
 public:
  virtual ~DeviceClient() = default;

  /// Called on the keeper's thread before each output stream starts, while none runs. May throw.
  virtual void prepare(const AudioFormat& format) = 0;
  virtual void render(float* left, float* right, int frames, bool had_dropout,
                      ServerFrame server_frame) noexcept = 0;

  /// Called on the input's audio thread.
  virtual void capture(const float* left, const float* right, int frames) noexcept = 0;

  virtual MidiInbox& inbox() = 0;

  /// Something that the player should know. Called on the keeper's thread.
  virtual void notify(const std::string& message) = 0;
};

struct DeviceRequest {
  AudioRequest output;
  std::optional<AudioRequest> input;
  std::string midi_port;  ///< Listen to the ports whose names contain this.

  bool operator==(const DeviceRequest&) const = default;
};

struct DeviceStatus {
  bool has_tried = false;  ///< The first attempt to open the output is over.
  std::optional<AudioFormat> output, input;
  std::string output_problem, input_problem;
  std::vector<AudioDevice> audio_devices;  ///< As of the last list_devices().
  std::vector<MidiPort> midi_ports;
  bool has_midi_system = false;
};

/// Keeps the requested devices connected, through unplugging and server restarts. All calls into the device
/// libraries happen on its one thread, so a server that hangs can hang nothing else.
class DeviceKeeper {
 public:
  DeviceKeeper(std::shared_ptr<DeviceClient> client, const DeviceRequest& request);

  /// Closes the devices, but waits for a stuck one only briefly.
  ~DeviceKeeper();

  void request(const DeviceRequest& request);

  /// Asks for status() to be given a new list of audio devices.
  void list_devices();

  DeviceStatus status() const;

 private:
  struct Mailbox;
  class Worker;

  std::shared_ptr<Mailbox> mailbox_;
  std::thread thread_;
};

}  // namespace aliquot
