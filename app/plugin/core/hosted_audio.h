#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "app/plugin/core/host_parameters.h"

namespace aliquot::plugin {

struct HostBlock {
  float *left = nullptr, *right = nullptr;
  int frames = 0;
  bool is_offline = false;  ///< The host is bouncing, and can wait.
};

/// A host's audio thread. For each block call begin(), then its events in order of time, and then end().
/// Nothing here allocates or waits, except for a host that runs faster than real time.
class HostedAudio {
 public:
  HostedAudio(Performer& performer, HostParameters& parameters)
      : performer_(performer), parameters_(parameters) {}

  void begin(const HostBlock& block) noexcept;
  void add(int frame, MidiMessage message) noexcept;
  void add(int frame, std::span<const std::uint8_t> bytes) noexcept;
  void set(int frame, Parameter parameter, double value) noexcept;

  /// A stop lets go of keys and pedals. A bounce starts with strings at rest and the same random numbers.
  void follow_transport(int frame, bool is_rolling) noexcept;
  void release_all(int frame) noexcept;
  void end() noexcept { render_until(block_.frames); }

  /// Between blocks. The next one starts by silencing everything.
  void silence() noexcept { must_silence_ = true; }

  /// While no audio runs.
  void forget_notes() noexcept;

 private:
  int within_block(int frame) const noexcept { return std::clamp(frame, latest_frame_, block_.frames); }
  void restart_for_bounce() noexcept;
  bool is_ahead_of_the_clock(int frames) noexcept;
  void follow_parameters() noexcept;
  void render_until(int frame) noexcept;

  Performer& performer_;
  HostParameters& parameters_;
  Voicing voicing_;  ///< It has no curves, so copying it allocates nothing.
  unsigned followed_version_ = 0;

  HostBlock block_;
  int rendered_frames_ = 0, latest_frame_ = 0;
  std::array<TimedMessage, Performer::kMostHostMessages> waiting_{};
  std::size_t waiting_count_ = 0;
  HeldNotes held_;
  bool is_rolling_ = false, must_silence_ = false;
  std::optional<double> due_s_;  ///< While the synth is not ready: when real time reaches the next frame.
};

/// From a host's scale of 0 to 1.
std::uint8_t seven_bits(double share) noexcept;

/// A note from a format that has its own kind. Empty if MIDI has no such channel or key.
std::optional<MidiMessage> note_message(bool is_on, int channel, int key, double velocity) noexcept;

}  // namespace aliquot::plugin
