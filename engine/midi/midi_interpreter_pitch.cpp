// What sets a note's pitch: bends, registered parameters, MPE and tuning messages.

#include <algorithm>
#include <utility>

#include "engine/midi/midi_interpreter.h"

namespace aliquot {

int MidiInterpreter::transposition_of(int channel) const noexcept {
  const auto coarse = [this](int of) { return (channels_[of].registered[midi::kCoarseTuning] >> 7) - 64; };
  return settings_.transpose_semitones + master_coarse_semitones_ + coarse(channel) +
         (zones_.is_member(channel) ? coarse(zones_.master_of(channel)) : 0);
}

void MidiInterpreter::enter_data(int channel, int controller, int value) noexcept {
  midi::Channel& state = channels_[channel];
  const int number = state.controller_or(midi::kRpnMsb, 0) << 7 | state.controller_or(midi::kRpnLsb, 0);
  if (!state.rpn_is_selected) return;
  if (number == MpeZones::kConfigurationRpn && controller == midi::kDataEntry) configure_zone(channel, value);
  if (number > midi::kTuningBank) return;
  int& data = state.registered[number];
  if (data == midi::kNeverSent) data = static_cast<int>(settings_.bend_range_semitones) << 7;
  const int step = number == midi::kFineTuning ? 1 : 128;
  if (controller == midi::kDataEntry) data = value << 7;
  if (controller == midi::kDataEntryLsb) data = (data & ~0x7F) | value;
  if (controller == midi::kDataIncrement) data = std::min(data + step, 2 * midi::kCentre - 1);
  if (controller == midi::kDataDecrement) data = std::max(data - step, 0);

  if (number == midi::kTuningProgram || number == midi::kTuningBank) {
    tunings_.select(channel, state.registered[midi::kTuningBank] >> 7,
                    state.registered[midi::kTuningProgram] >> 7);
    retune(KeyTunings::Change::kForAllNotes);
  }
  if (number == midi::kBendRange && zones_.is_member(channel)) {  // The members of a zone have one range.
    for (int other = 0; other < kMidiChannels; ++other) {
      if (zones_.is_member(other) && zones_.master_of(other) == zones_.master_of(channel))
        channels_[other].registered[number] = data;
    }
  }
  update_bends();
}

void MidiInterpreter::configure_zone(int master, int members) noexcept {
  const MpeZones before = zones_;
  if (!zones_.configure(master, members)) return;
  for (int channel = 0; channel < kMidiChannels; ++channel) {
    midi::Channel& state = channels_[channel];
    const bool has_moved = zones_.master_of(channel) != before.master_of(channel);
    if (has_moved && state.held_count > 0) release_keys(channel);
    if (has_moved) state.bend = midi::kCentre;
    if (members > 0 && zones_.master_of(channel) == master) {
      state.registered[midi::kBendRange] =
          (channel == master ? MpeZones::kMasterBendSemitones : MpeZones::kMemberBendSemitones) << 7;
    } else if (has_moved || channel == master) {
      state.registered[midi::kBendRange] = midi::kNeverSent;
    }
  }
  update_bends();
  update_pedals();
}

float MidiInterpreter::own_bend_semitones(int channel) const noexcept {
  const midi::Channel& state = channels_[channel];
  const int range = state.registered[midi::kBendRange];
  const float range_semitones = range == midi::kNeverSent
                                    ? settings_.bend_range_semitones
                                    : static_cast<float>(range >> 7) + static_cast<float>(range & 0x7F) / 100;
  return (static_cast<float>(state.bend - midi::kCentre) * range_semitones +
          static_cast<float>(state.registered[midi::kFineTuning] - midi::kCentre)) /
         midi::kCentre;
}

void MidiInterpreter::bend(int channel, int value) noexcept {
  const float before_semitones = own_bend_semitones(channel);
  channels_[channel].bend = value;
  if (controls_ != nullptr && zones_.is_member(channel)) {
    // A member channel is soon given to another note. Those that ring on after their release keep their
    // pitch.
    std::bitset<kMidiKeys> is_held;
    for (const midi::HeldKey& held : channels_[channel].held)
      if (held.count > 0) is_held.set(held.sounding_key);
    const float change = own_bend_semitones(channel) - before_semitones;
    for (int key = 0; key < kMidiKeys; ++key)
      if (!is_held[key])
        controls_->set_tuning(channel, key, controls_->tuning_semitones(channel, key) - change);
  }
  update_bends();
}

void MidiInterpreter::update_bend(int channel) noexcept {
  const float semitones = master_fine_semitones_ + own_bend_semitones(channel) +
                          (zones_.is_member(channel) ? own_bend_semitones(zones_.master_of(channel)) : 0);
  if (std::exchange(bends_semitones_[channel], semitones) != semitones)
    instrument_.set_bend(channel, semitones);
}

void MidiInterpreter::update_bends() noexcept {
  for (int channel = 0; channel < kMidiChannels; ++channel) update_bend(channel);
}

void MidiInterpreter::tune_key(int channel, int key, int sounding_key) noexcept {
  if (controls_ != nullptr && sounding_key >= 0 && sounding_key < kMidiKeys)
    controls_->set_tuning(channel, sounding_key, tunings_.semitones(channel, key));
}

void MidiInterpreter::retune(KeyTunings::Change change) noexcept {
  for (int channel = 0; channel < kMidiChannels && change == KeyTunings::Change::kForAllNotes; ++channel) {
    if (!channels_[channel].is_playing) continue;
    const int transposition = transposition_of(channel);
    for (int key = 0; key < kMidiKeys; ++key) {
      const midi::HeldKey& held = channels_[channel].held[key];
      if (held.count > 0 || !zones_.is_member(channel))
        tune_key(channel, key, held.count > 0 ? held.sounding_key : key + transposition);
    }
  }
}

}  // namespace aliquot
