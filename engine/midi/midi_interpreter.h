#pragma once

#include <array>
#include <optional>

#include "engine/core/channel_controls.h"
#include "engine/core/instrument.h"
#include "engine/core/midi_message.h"
#include "engine/midi/key_tunings.h"
#include "engine/midi/midi_channel.h"
#include "engine/midi/midi_settings.h"
#include "engine/midi/mpe_zones.h"

namespace aliquot {

/// Turns the messages of sixteen channels into the playing of one instrument. Audio thread only.
class MidiInterpreter {
 public:
  enum class Request { kNone, kSilence };

  explicit MidiInterpreter(Instrument& instrument) : instrument_(instrument) {}

  /// Also keeps `controls` up to date, for an instrument that follows them.
  MidiInterpreter(Instrument& instrument, ChannelControls& controls)
      : instrument_(instrument), controls_(&controls) {}

  void configure(const MidiSettings& settings) noexcept;
  Request handle(MidiMessage message) noexcept;

  /// Puts the pedals, bends and controllers of a silent newcomer where they are now.
  void send_controllers_to(Instrument& newcomer) const noexcept;

  /// Passes each channel's volume, expression and pan on to the controls.
  void aim_channel_gains(bool at_once) noexcept;
  float master_gain() const noexcept { return master_gain_; }

  /// For a caller without controls: one left and right gain for all the channels that are playing.
  std::array<float, 2> channel_gains() const noexcept;

  /// What CC 91 multiplies the room by: the most that a playing channel asks for. Empty if none plays.
  std::optional<float> room_send() const noexcept;

  /// Call when nothing rings: channels without a key down no longer count as playing.
  void forget_idle_channels() noexcept;

 private:
  struct Channel : midi::Channel {
    /// From its own volume and expression.
    float gain() const noexcept;
  };

  bool listens_to(int channel) const noexcept {
    return settings_.only_channel < 0 || settings_.only_channel == channel ||
           settings_.only_channel == zones_.master_of(channel);
  }
  void note_on(int channel, int key, float velocity) noexcept;
  void note_off(int channel, int key, float velocity) noexcept;
  Request control_change(int channel, int controller, int value) noexcept;
  Request control_change_in_zone(int channel, int controller, int value) noexcept;
  void handle_system(int status, int value) noexcept;
  void release_keys(int channel) noexcept;
  void reset_controllers(int channel) noexcept;
  Request all_sound_off(int channel) noexcept;

  // In midi_interpreter_parts.cpp.
  int controller_in_zone(int channel, int controller, int fallback) const noexcept;
  float gain_of(int channel) const noexcept;
  int pan_steps_of(int channel) const noexcept;
  float loudest_gain() const noexcept;
  float mean_pan() const noexcept;
  float pedal_depth_on(int channel, Pedal pedal) const noexcept;
  void note_pedal_travel(int channel, int controller, int value) noexcept;
  void update_pedals() noexcept;

  // In midi_interpreter_pitch.cpp.
  int transposition_of(int channel) const noexcept;
  void enter_data(int channel, int controller, int value) noexcept;
  void configure_zone(int master, int members) noexcept;
  float own_bend_semitones(int channel) const noexcept;
  void bend(int channel, int value) noexcept;
  void update_bend(int channel) noexcept;
  void update_bends() noexcept;
  void tune_key(int channel, int key, int sounding_key) noexcept;
  void retune(KeyTunings::Change change) noexcept;

  Instrument& instrument_;
  ChannelControls* controls_ = nullptr;
  MidiSettings settings_;
  std::array<Channel, kMidiChannels> channels_;
  MpeZones zones_;
  KeyTunings tunings_;
  std::array<float, 3> pedal_depths_{};
  std::array<float, kMidiChannels> bends_semitones_{};
  float master_gain_ = 1;
  float master_fine_semitones_ = 0;
  int master_coarse_semitones_ = 0;
};

}  // namespace aliquot
