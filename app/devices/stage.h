#pragma once

#include "app/devices/device_keeper.h"
#include "app/live/performer.h"
#include "app/media/recorder.h"

namespace aliquot {

/// A performer that devices drive, with a recorder and an audio input. Apart from DeviceClient's, its members
/// belong to one control thread.
class Stage final : public Performer, public DeviceClient {
 public:
  using Performer::Performer;

  Recorder& recorder() { return recorder_; }

  /// Appends what the audio input has heard since the last call to both channels of `audio`.
  void take_captured(Audio& audio);

  void prepare(const AudioFormat& format) override;
  void render(float* left, float* right, int frames, bool had_dropout,
              ServerFrame server_frame = {}) noexcept override;
  void capture(const float* left, const float* right, int frames) noexcept override;
  MidiInbox& inbox() override { return Performer::inbox(); }
  void notify(const std::string& message) override { add_notice({message}); }

 private:
  LockFreeQueue<std::array<float, 2>> captured_{1 << 17};
  Recorder recorder_;
};

}  // namespace aliquot
