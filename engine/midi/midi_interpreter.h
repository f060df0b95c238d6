#pragma once

#include <array>
#include <cstdint>

#include "engine/core/instrument.h"
#include "engine/core/midi_message.h"
#include "engine/midi/midi_settings.h"

namespace aliquot {

/// Turns the messages of sixteen channels into the playing of one instrument. Audio thread only.
class MidiInterpreter {
 public:
  enum class Request { kNone, kSilence };

  explicit MidiInterpreter(Instrument& instrument) : instrument_(instrument) {}

  void configure(const MidiSettings& settings) noexcept;
  Request handle(MidiMessage message) noexcept;

  /// Puts the pedals, bends and controllers of a silent newcomer where they are now.
  void send_controllers_to(Instrument& newcomer) const noexcept;

  /// Left and right gain, from the volume, expression and pan of the channels that are playing.
  std::array<float, 2> channel_gains() const noexcept;

  /// Call when nothing rings: channels without a key down no longer count as playing.
  void forget_idle_channels() noexcept;

 private:
  static constexpr int kCentre = 8192;  ///< Of a 14-bit value.
  static constexpr std::int8_t kNeverSent = -1;

  struct HeldKey {
    std::uint8_t sounding_key = 0;
    std::uint8_t count = 0;
  };

  struct Channel {
    Channel() { controllers.fill(kNeverSent); }
    int controller_or(int number, int fallback) const noexcept {
      return controllers[number] < 0 ? fallback : controllers[number];
    }
    float gain() const noexcept;

    std::array<std::int8_t, 128> controllers;
    std::array<HeldKey, kMidiKeys> held{};
    int held_count = 0;
    bool is_playing = false;
    bool rpn_is_selected = false;
    int bend = kCentre;
    std::array<int, 3> registered{kNeverSent, kCentre, kCentre};  ///< Bend range, fine and coarse tuning.
  };

  bool listens_to(int channel) const noexcept {
    return settings_.only_channel < 0 || settings_.only_channel == channel;
  }
  void note_on(int channel, int key, float velocity) noexcept;
  void note_off(int channel, int key, float velocity) noexcept;
  Request control_change(int channel, int controller, int value) noexcept;
  void enter_data(int channel, int controller, int value) noexcept;
  void handle_system(int status, int value) noexcept;
  void release_keys(int channel) noexcept;
  void reset_controllers(int channel) noexcept;
  Request all_sound_off(int channel) noexcept;
  void update_pedals() noexcept;
  void update_bend(int channel) noexcept;
  float loudest_gain() const noexcept;

  Instrument& instrument_;
  MidiSettings settings_;
  std::array<Channel, kMidiChannels> channels_;
  std::array<float, 3> pedal_depths_{};
  std::array<float, kMidiChannels> bends_semitones_{};
  float master_gain_ = 1;
  float master_fine_semitones_ = 0;
  int master_coarse_semitones_ = 0;
};

}  // namespace aliquot
