#pragma once

#include <mutex>
#include <optional>

#include "app/base/lock_free_queue.h"
#include "app/live/clip_player.h"
#include "app/live/live_sound.h"
#include "app/live/meters.h"
#include "app/live/metronome.h"
#include "app/live/midi_inbox.h"
#include "app/live/piece_player.h"

namespace aliquot {

struct Notice {
  std::string text;
  bool is_error = false;
};

/// What runs on the audio thread, whether a device or a host calls it:
///
///     inbox, piece --> synth --> + metronome, clip --> meters
///     '------- play() --------'  '-------- monitor() -------'
///
/// Members that name no thread belong to one control thread.
class Performer {
 public:
  static constexpr std::size_t kMostHostMessages = 1024;

  /// With a likely rate of 0, nothing is compiled until restart().
  Performer(std::shared_ptr<const Preset> preset, int likely_rate_hz);
  virtual ~Performer() = default;

  LiveSound& sound() { return sound_; }
  PiecePlayer& player() { return player_; }
  Metronome& metronome() { return metronome_; }
  ClipPlayer& clips() { return clips_; }
  Meters& meters() { return meters_; }
  MidiInbox& inbox() { return inbox_; }

  /// The rate of the last set_rate(), and before that the likely one.
  int rate_hz() const { return rate_hz_; }

  /// How much sound has been played so far.
  double clock_s() const { return clock_s_; }

  /// Plays a message as if it came from a keyboard.
  void send(MidiMessage message) { inbox_.post(MidiInbox::kPanelLane, message); }

  /// Keeps a controller from the instrument, because it has been given another job.
  void reserve_controller(int controller, bool is_reserved) { is_reserved_[controller] = is_reserved; }

  /// The same for program changes, while they choose presets.
  void reserve_program_changes(bool is_reserved) { reserves_programs_ = is_reserved; }

  /// Silences the speakers, as for a microphone's sake. Keyboards are still heard by take_played().
  void set_muted(bool is_muted) { is_muted_ = is_muted; }

  /// What keyboards have played since the last call, timed by the audio clock.
  std::vector<Cue> take_played();

  std::vector<Notice> take_notices();

  /// Any thread but the audio thread.
  void add_notice(Notice notice);

  /// Call it before the first block, and only while no audio runs. Throws if the preset does not compile.
  void set_rate(int rate_hz);

  /// A host's set_rate(), which does not wait: see LiveSound::restart().
  void restart(int rate_hz);

  /// For the audio thread: as Synth::automate(), and for later synths too.
  void automate(const OutputSettings& output, const LiveVoicing& voicing) noexcept;

  /// For the audio thread: the instrument alone, as a take should have it.
  void play(float* left, float* right, int frames, ServerFrame server_frame = {}) noexcept {
    play({}, left, right, frames, server_frame);
  }

  /// The same with a host's messages, in order of time and at most kMostHostMessages.
  void play(std::span<const TimedMessage> from_host, float* left, float* right, int frames,
            ServerFrame server_frame = {}) noexcept;

  /// For the audio thread, after play(): adds what only the player should hear, and measures the sum.
  void monitor(float* left, float* right, int frames, bool had_dropout = false) noexcept;

 private:
  std::size_t collect_played(std::span<const TimedMessage> from_host, const BlockTime& block) noexcept;

  struct Automation {
    OutputSettings output;
    LiveVoicing voicing;
    const Synth* given_to = nullptr;
  };

  std::mutex notices_mutex_;
  std::vector<Notice> notices_;

  MidiInbox inbox_;
  std::array<std::atomic<bool>, 128> is_reserved_{};
  std::atomic<bool> reserves_programs_{false}, is_muted_{false};
  std::array<TimedMessage, 4096> messages_{};
  LockFreeQueue<Cue> played_{8192};
  std::atomic<int> rate_hz_;
  std::atomic<double> clock_s_{0};
  double block_start_s_ = 0;
  BlockClock block_clock_;
  std::optional<Automation> automation_;

  PiecePlayer player_;
  Metronome metronome_;
  ClipPlayer clips_;
  Meters meters_;
  LiveSound sound_;
};

}  // namespace aliquot
