// How the channels share one instrument: their gains, the room and the pedals.

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/midi/general_midi.h"
#include "engine/midi/midi_interpreter.h"

namespace aliquot {
namespace {

constexpr std::array<int, 3> kPedalControllers{midi::kSustain, midi::kSostenuto, midi::kSoft};

// General MIDI 2's defaults, which count as unity.
constexpr int kUsualVolume = 100;
constexpr int kUsualReverbSend = 40;

// A Disklavier sends its pedals as switches with its notes, and their true depth on a channel of its own.
constexpr int kDisklavierNotes = 0, kDisklavierPedals = 2;

ChannelControls::StereoGain panned(float gain, float pan) noexcept {
  return {gain * std::sqrt(1 - pan), gain * std::sqrt(1 + pan)};
}

}  // namespace

// General MIDI's law of 40 log10(value).
float MidiInterpreter::Channel::gain() const noexcept {
  const float product =
      static_cast<float>(controller_or(midi::kVolume, kUsualVolume) * controller_or(midi::kExpression, 127)) /
      (kUsualVolume * 127);
  return product * product;
}

int MidiInterpreter::controller_in_zone(int channel, int controller, int fallback) const noexcept {
  return channels_[channel].controller_or(
      controller, channels_[zones_.master_of(channel)].controller_or(controller, fallback));
}

float MidiInterpreter::gain_of(int channel) const noexcept {
  return channels_[channel].gain() *
         (zones_.is_member(channel) ? channels_[zones_.master_of(channel)].gain() : 1);
}

int MidiInterpreter::pan_steps_of(int channel) const noexcept {
  return std::max(controller_in_zone(channel, midi::kPan, 64) - 64, -63);
}

float MidiInterpreter::loudest_gain() const noexcept {
  float loudest = -1;
  for (int channel = 0; channel < kMidiChannels; ++channel)
    if (channels_[channel].is_playing) loudest = std::max(loudest, gain_of(channel));
  return loudest < 0 ? gain_of(std::max(settings_.only_channel, 0)) : loudest;
}

float MidiInterpreter::mean_pan() const noexcept {
  int sum = 0, playing = 0;
  for (int channel = 0; channel < kMidiChannels; ++channel) {
    if (!channels_[channel].is_playing) continue;
    sum += pan_steps_of(channel);
    ++playing;
  }
  return static_cast<float>(sum) / static_cast<float>(63 * std::max(playing, 1));
}

std::array<float, 2> MidiInterpreter::channel_gains() const noexcept {
  return panned(master_gain_ * loudest_gain(), mean_pan());
}

void MidiInterpreter::aim_channel_gains(bool at_once) noexcept {
  std::array<ChannelControls::StereoGain, kMidiChannels + 1> gains;
  ChannelSet playing;
  for (int channel = 0; channel < kMidiChannels; ++channel) {
    gains[channel] = panned(gain_of(channel), static_cast<float>(pan_steps_of(channel)) / 63);
    playing[channel] = channels_[channel].is_playing;
  }
  gains[kSharedChannel] = panned(loudest_gain(), mean_pan());
  if (controls_ != nullptr) controls_->aim(gains, playing, at_once);
}

std::optional<float> MidiInterpreter::room_send() const noexcept {
  int most = -1;
  for (int channel = 0; channel < kMidiChannels; ++channel) {
    if (channels_[channel].is_playing)
      most = std::max(most, controller_in_zone(channel, midi::kReverbSend, kUsualReverbSend));
  }
  return most < 0 ? std::nullopt : std::optional(static_cast<float>(most) / kUsualReverbSend);
}

void MidiInterpreter::forget_idle_channels() noexcept {
  for (midi::Channel& state : channels_) state.is_playing = state.held_count > 0;
}

float MidiInterpreter::pedal_depth_on(int channel, Pedal pedal) const noexcept {
  const int index = static_cast<int>(pedal);
  const midi::Channel& twin = channels_[kDisklavierPedals];
  if (channel == kDisklavierNotes && !channels_[channel].pedal_is_continuous[index] &&
      twin.pedal_is_continuous[index] && !twin.has_played)
    channel = kDisklavierPedals;
  const int value = channels_[channel].controllers[kPedalControllers[index]];
  if (value == midi::kNeverSent) return 0;
  if (pedal != Pedal::kSustain) return static_cast<float>(value) / 127;
  const int travel = std::max(settings_.pedal_high - settings_.pedal_low, 1);
  const float depth =
      std::clamp(static_cast<float>(value - settings_.pedal_low) / static_cast<float>(travel), 0.0f, 1.0f);
  return settings_.pedal_inverted ? 1 - depth : depth;
}

void MidiInterpreter::note_pedal_travel(int channel, int controller, int value) noexcept {
  const auto index = std::ranges::find(kPedalControllers, controller) - kPedalControllers.begin();
  channels_[channel].pedal_is_continuous[index] |= value > 0 && value < 127;
}

// The instrument has one of each pedal, which is as far down as any part presses it. A part whose own pedal
// is up is put out of its reach.
void MidiInterpreter::update_pedals() noexcept {
  const auto instrument_on = [this](int channel) {
    return instrument_of_program(channels_[zones_.master_of(channel)].program);
  };
  for (const Pedal pedal : {Pedal::kSustain, Pedal::kSostenuto, Pedal::kSoft}) {
    const int index = static_cast<int>(pedal);
    std::array<float, 128> depths_by_instrument{};
    float deepest = 0;
    bool piano_has_pedal = false;
    for (int channel = 0; channel < kMidiChannels; ++channel) {
      float& depth = depths_by_instrument[instrument_on(channel)];
      depth = std::max(depth, pedal_depth_on(channel, pedal));
      deepest = std::max(deepest, depth);
      piano_has_pedal |=
          instrument_on(channel) == 0 && channels_[channel].controllers[kPedalControllers[index]] >= 0;
    }
    ChannelSet out_of_reach;
    for (int channel = 0; channel < kMidiChannels; ++channel) {
      // A guitar controller sends its program and pedals on one channel, and its strings on others.
      const bool takes_any = !channels_[zones_.master_of(channel)].has_program && !piano_has_pedal;
      out_of_reach[channel] =
          !takes_any && depths_by_instrument[instrument_on(channel)] < std::min(deepest, 0.5f);
    }
    if (controls_ != nullptr) controls_->set_out_of_reach(index, out_of_reach);
    if (std::exchange(pedal_depths_[index], deepest) != deepest) instrument_.set_pedal(pedal, deepest);
  }
}

}  // namespace aliquot
