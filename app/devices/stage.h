#pragma once

#include <mutex>

#include "app/base/lock_free_queue.h"
#include "app/devices/device_keeper.h"
#include "app/devices/recorder.h"
#include "app/live/clip_player.h"
#include "app/live/live_sound.h"
#include "app/live/meters.h"
#include "app/live/metronome.h"
#include "app/live/piece_player.h"

namespace aliquot {

struct Notice {
  std::string text;
  bool is_error = false;
};

/// Everything that runs on the audio thread:
///
///     keyboards, piece --> synth --+--> + metronome, clip --> meters --> speakers
///                                  '--> recorder
///
/// Apart from DeviceClient's, its members belong to one control thread.
class Stage final : public DeviceClient {
 public:
  Stage(std::shared_ptr<const Preset> preset, int likely_rate_hz);

  LiveSound& sound() { return sound_; }
  Recorder& recorder() { return recorder_; }
  PiecePlayer& player() { return player_; }
  Metronome& metronome() { return metronome_; }
  ClipPlayer& clips() { return clips_; }
  Meters& meters() { return meters_; }

  /// The rate of the output that runs or ran last; 0 before the first.
  int rate_hz() const { return rate_hz_; }

  /// How much sound the devices have taken so far.
  double clock_s() const { return clock_s_; }

  /// Plays a message as if it came from a keyboard.
  void send(MidiMessage message) { inbox_.post(MidiInbox::kPanelLane, message); }

  /// Keeps a controller from the instrument, because it has been given another job.
  void reserve_controller(int controller, bool is_reserved) { is_reserved_[controller] = is_reserved; }

  /// What keyboards have played since the last call, timed by the audio clock.
  std::vector<Cue> take_played();

  /// Appends what the audio input has heard since the last call to both channels of `audio`.
  void take_captured(Audio& audio);

  std::vector<Notice> take_notices();

  void prepare(const AudioFormat& format) override;
  void render(float* left, float* right, int frames, bool had_dropout) noexcept override;
  void capture(const float* left, const float* right, int frames) noexcept override;
  MidiInbox& inbox() override { return inbox_; }
  void notify(const std::string& message) override { add_notice({message}); }

 private:
  void add_notice(Notice notice);
  std::size_t collect_played() noexcept;

  std::mutex notices_mutex_;
  std::vector<Notice> notices_;

  MidiInbox inbox_;
  std::array<std::atomic<bool>, 128> is_reserved_{};
  std::array<TimedMessage, 4096> messages_{};
  LockFreeQueue<Cue> played_{8192};
  LockFreeQueue<std::array<float, 2>> captured_{1 << 17};
  std::atomic<int> rate_hz_{0};
  std::atomic<double> clock_s_{0};

  PiecePlayer player_;
  Metronome metronome_;
  ClipPlayer clips_;
  Meters meters_;
  Recorder recorder_;
  LiveSound sound_;
};

}  // namespace aliquot
