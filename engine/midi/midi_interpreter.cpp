#include "engine/midi/midi_interpreter.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/midi/system_exclusive.h"

namespace aliquot {
namespace {

enum Status { kNoteOff = 0x80, kNoteOn = 0x90, kControlChange = 0xB0, kPitchBend = 0xE0, kSystem = 0xF0 };

enum Controller {
  kDataEntry = 6,
  kVolume = 7,
  kPan = 10,
  kExpression = 11,
  kDataEntryLsb = 38,
  kSustain = 64,
  kSostenuto = 66,
  kSoft = 67,
  kVelocityPrefix = 88,
  kDataIncrement = 96,
  kDataDecrement = 97,
  kNrpnLsb = 98,
  kNrpnMsb = 99,
  kRpnLsb = 100,
  kRpnMsb = 101,
  kAllSoundOff = 120,
  kResetAllControllers = 121,
  kAllNotesOff = 123,
};

enum Registered { kBendRange, kFineTuning, kCoarseTuning };

constexpr std::array<int, 3> kPedalControllers{kSustain, kSostenuto, kSoft};
constexpr float kUsualReleaseVelocity = 64;
constexpr int kUsualVolume = 100;

bool is_for_instrument(int controller) {
  constexpr std::array kOurs{kDataEntry, kVolume,    kPan,  kExpression,    kDataEntryLsb,
                             kSustain,   kSostenuto, kSoft, kVelocityPrefix};
  return controller < kDataIncrement && std::ranges::find(kOurs, controller) == kOurs.end();
}

float square(float x) { return x * x; }

}  // namespace

// General MIDI's law of 40 log10(value), with its default volume as unity.
float MidiInterpreter::Channel::gain() const noexcept {
  return square(static_cast<float>(controller_or(kVolume, kUsualVolume) * controller_or(kExpression, 127)) /
                (kUsualVolume * 127));
}

void MidiInterpreter::configure(const MidiSettings& settings) noexcept {
  settings_ = settings;
  for (int channel = 0; channel < kMidiChannels; ++channel) {
    if (!listens_to(channel) && channels_[channel].held_count > 0) release_keys(channel);
    if (!listens_to(channel)) reset_controllers(channel);
    update_bend(channel);
  }
  update_pedals();
}

MidiInterpreter::Request MidiInterpreter::handle(MidiMessage message) noexcept {
  const int kind = message.status & 0xF0, channel = message.status & 0x0F;
  const int first = message.data1 & 0x7F, second = message.data2 & 0x7F;
  if (kind == kSystem) handle_system(message.status, second << 7 | first);
  if (!listens_to(channel)) return Request::kNone;

  if (kind == kNoteOn || kind == kNoteOff) {
    const int prefix = std::max<int>(std::exchange(channels_[channel].controllers[kVelocityPrefix], 0), 0);
    const float velocity = std::min(static_cast<float>(second) + static_cast<float>(prefix) / 128, 127.0f);
    if (second == 0)  // Keyboards that do not sense the release send 0 for it.
      note_off(channel, first, kUsualReleaseVelocity);
    else if (kind == kNoteOff)
      note_off(channel, first, velocity);
    else
      note_on(channel, first, velocity);
  } else if (kind == kPitchBend) {
    channels_[channel].bend = second << 7 | first;
    update_bend(channel);
  } else if (kind == kControlChange) {
    return control_change(channel, first, second);
  }
  return Request::kNone;
}

void MidiInterpreter::note_on(int channel, int key, float velocity) noexcept {
  Channel& state = channels_[channel];
  HeldKey& held = state.held[key];
  const int sounding_key = key + settings_.transpose_semitones + master_coarse_semitones_ +
                           (state.registered[kCoarseTuning] >> 7) - 64;
  while (held.count > 0 && (held.sounding_key != sounding_key || held.count == UINT8_MAX))
    note_off(channel, key, kUsualReleaseVelocity);
  if (sounding_key < 0 || sounding_key >= kMidiKeys) return;

  const int step = std::min(static_cast<int>(velocity), 126);
  velocity = std::lerp(settings_.velocity_curve[step], settings_.velocity_curve[step + 1],
                       velocity - static_cast<float>(step));
  // The channels share one set of strings, so one that is turned down further than the rest plays softer.
  state.is_playing = true;
  if (const float loudest = loudest_gain(); state.gain() < loudest)
    velocity *= std::sqrt(state.gain() / loudest);
  if (velocity == 0) return;

  held.sounding_key = static_cast<std::uint8_t>(sounding_key);
  ++held.count;
  ++state.held_count;
  instrument_.note_on(channel, sounding_key, std::clamp(velocity, 1.0f, 127.0f));
}

void MidiInterpreter::note_off(int channel, int key, float velocity) noexcept {
  HeldKey& held = channels_[channel].held[key];
  if (held.count == 0) return;
  --held.count;
  --channels_[channel].held_count;
  instrument_.note_off(channel, held.sounding_key, velocity);
}

MidiInterpreter::Request MidiInterpreter::control_change(int channel, int controller, int value) noexcept {
  Channel& state = channels_[channel];
  state.controllers[controller] = static_cast<std::int8_t>(value);
  switch (controller) {
    case kSustain:
    case kSostenuto:
    case kSoft:
      update_pedals();
      break;
    case kDataEntry:
    case kDataEntryLsb:
    case kDataIncrement:
    case kDataDecrement:
      enter_data(channel, controller, value);
      break;
    case kNrpnLsb:
    case kNrpnMsb:
    case kRpnLsb:
    case kRpnMsb:
      state.rpn_is_selected = controller >= kRpnLsb;
      break;
    case kAllSoundOff:
      return all_sound_off(channel);
    case kResetAllControllers:
      reset_controllers(channel);
      break;
    default:
      if (controller >= kAllNotesOff) release_keys(channel);  // The mode messages imply it too.
      if (is_for_instrument(controller)) instrument_.control_change(channel, controller, value);
  }
  return Request::kNone;
}

void MidiInterpreter::enter_data(int channel, int controller, int value) noexcept {
  Channel& state = channels_[channel];
  const int number = state.controller_or(kRpnMsb, 0) << 7 | state.controller_or(kRpnLsb, 0);
  if (!state.rpn_is_selected || number > kCoarseTuning) return;
  int& data = state.registered[number];
  if (data == kNeverSent) data = static_cast<int>(settings_.bend_range_semitones) << 7;
  const int step = number == kFineTuning ? 1 : 128;
  if (controller == kDataEntry) data = value << 7;
  if (controller == kDataEntryLsb) data = (data & ~0x7F) | value;
  if (controller == kDataIncrement) data = std::min(data + step, 2 * kCentre - 1);
  if (controller == kDataDecrement) data = std::max(data - step, 0);
  update_bend(channel);
}

void MidiInterpreter::handle_system(int status, int value) noexcept {
  if (status == kMasterVolume) {
    master_gain_ = square(static_cast<float>(value) / (2 * kCentre - 1));
  } else if (status == kMasterCoarseTuning) {
    master_coarse_semitones_ = (value >> 7) - 64;
  } else if (status == kMasterFineTuning) {
    master_fine_semitones_ = static_cast<float>(value - kCentre) / kCentre;
  } else if (status == kGeneralMidiReset) {
    master_gain_ = 1;
    master_fine_semitones_ = 0;
    master_coarse_semitones_ = 0;
    for (int channel = 0; channel < kMidiChannels; ++channel) {
      if (channels_[channel].held_count > 0) release_keys(channel);
      reset_controllers(channel);
      channels_[channel] = {};
    }
  }
  for (int channel = 0; channel < kMidiChannels; ++channel) update_bend(channel);
}

void MidiInterpreter::release_keys(int channel) noexcept {
  channels_[channel].held = {};
  channels_[channel].held_count = 0;
  instrument_.release_keys(channel);
}

// As the MIDI association's RP-015 asks, volume, pan and the registered parameters stay.
void MidiInterpreter::reset_controllers(int channel) noexcept {
  Channel& state = channels_[channel];
  for (int controller = 0; controller < kAllSoundOff; ++controller) {
    if (controller == kVolume || controller == kPan) continue;
    if (std::exchange(state.controllers[controller], kNeverSent) > 0 && is_for_instrument(controller))
      instrument_.control_change(channel, controller, 0);
  }
  state.rpn_is_selected = false;
  state.bend = kCentre;
  update_bend(channel);
  update_pedals();
}

// One channel's notes cannot be taken out of shared strings, so this yields to the others.
MidiInterpreter::Request MidiInterpreter::all_sound_off(int channel) noexcept {
  const bool was_playing = std::exchange(channels_[channel].is_playing, false);
  if (channels_[channel].held_count > 0) release_keys(channel);
  for (const Channel& other : channels_)
    if (other.held_count > 0 || (other.is_playing && !was_playing)) return Request::kNone;
  forget_idle_channels();
  return Request::kSilence;
}

void MidiInterpreter::update_pedals() noexcept {
  for (const Pedal pedal : {Pedal::kSustain, Pedal::kSostenuto, Pedal::kSoft}) {
    const int index = static_cast<int>(pedal);
    float deepest = 0;
    for (const Channel& state : channels_) {
      const int value = state.controllers[kPedalControllers[index]];
      if (value == kNeverSent) continue;
      float depth = static_cast<float>(value) / 127;
      if (pedal == Pedal::kSustain) {
        const int travel = std::max(settings_.pedal_high - settings_.pedal_low, 1);
        depth = std::clamp(static_cast<float>(value - settings_.pedal_low) / static_cast<float>(travel), 0.0f,
                           1.0f);
        if (settings_.pedal_inverted) depth = 1 - depth;
      }
      deepest = std::max(deepest, depth);
    }
    if (std::exchange(pedal_depths_[index], deepest) != deepest) instrument_.set_pedal(pedal, deepest);
  }
}

void MidiInterpreter::update_bend(int channel) noexcept {
  const Channel& state = channels_[channel];
  const int range = state.registered[kBendRange];
  const float range_semitones = range == kNeverSent
                                    ? settings_.bend_range_semitones
                                    : static_cast<float>(range >> 7) + static_cast<float>(range & 0x7F) / 100;
  const float semitones =
      master_fine_semitones_ + (static_cast<float>(state.bend - kCentre) * range_semitones +
                                static_cast<float>(state.registered[kFineTuning] - kCentre)) /
                                   kCentre;
  if (std::exchange(bends_semitones_[channel], semitones) != semitones)
    instrument_.set_bend(channel, semitones);
}

void MidiInterpreter::send_controllers_to(Instrument& newcomer) const noexcept {
  for (int channel = 0; channel < kMidiChannels; ++channel) {
    if (bends_semitones_[channel] != 0) newcomer.set_bend(channel, bends_semitones_[channel]);
    for (int controller = 0; controller < kAllSoundOff; ++controller)
      if (const int value = channels_[channel].controllers[controller];
          value > 0 && is_for_instrument(controller))
        newcomer.control_change(channel, controller, value);
  }
  if (std::ranges::max(pedal_depths_) == 0) return;
  for (int index = 0; index < 3; ++index) newcomer.set_pedal(static_cast<Pedal>(index), pedal_depths_[index]);
  newcomer.reset();  // No foot has moved, so there must be no pedal noise.
}

float MidiInterpreter::loudest_gain() const noexcept {
  float loudest = -1;
  for (const Channel& state : channels_)
    if (state.is_playing) loudest = std::max(loudest, state.gain());
  return loudest < 0 ? channels_[std::max(settings_.only_channel, 0)].gain() : loudest;
}

std::array<float, 2> MidiInterpreter::channel_gains() const noexcept {
  int pan_sum = 0, playing = 0;
  for (const Channel& state : channels_) {
    if (!state.is_playing) continue;
    pan_sum += std::max(state.controller_or(kPan, 64) - 64, -63);
    ++playing;
  }
  const float pan = static_cast<float>(pan_sum) / static_cast<float>(63 * std::max(playing, 1));
  const float gain = master_gain_ * loudest_gain();
  return {gain * std::sqrt(1 - pan), gain * std::sqrt(1 + pan)};
}

void MidiInterpreter::forget_idle_channels() noexcept {
  for (Channel& state : channels_) state.is_playing = state.held_count > 0;
}

}  // namespace aliquot
