#pragma once

#include <array>

#include "app/media/drum_channels.h"
#include "app/media/midi_part.h"
#include "engine/midi/midi_channel.h"
#include "engine/midi/mpe_zones.h"

namespace aliquot {

/// Follows what each channel of one MIDI port is set to play.
class PortState {
 public:
  void follow(std::string_view exclusive) { drums_.follow(exclusive); }

  void follow(MidiMessage message) {
    drums_.follow(message);
    const int kind = message.status & 0xF0, number = message.status & 0x0F;
    Channel& channel = channels_[number];
    if (kind == 0xC0) {
      channel.program =
          channel.bank == kXgEffectsBank && drums_.is_xg() ? PartKey::kEffectsBank : message.data1;
      channel.has_program = true;
    }
    if (kind != 0xB0) return;
    if (message.data1 == 0) channel.bank = message.data2;
    if (message.data1 == midi::kRpnMsb) channel.rpn_high = message.data2;
    if (message.data1 == midi::kRpnLsb) channel.rpn_low = message.data2;
    if (message.data1 == midi::kNrpnMsb || message.data1 == midi::kNrpnLsb) channel.rpn_low = 127;
    if (message.data1 == midi::kDataEntry && channel.rpn_high == 0 &&
        channel.rpn_low == MpeZones::kConfigurationRpn)
      zones_.configure(number, message.data2);
  }

  PartKey part_on(int port, int channel) const {
    const int master = zones_.master_of(channel);
    return {.port = port,
            .channel = master,
            .program = drums_.contains(master) ? PartKey::kDrumKit : channels_[master].program};
  }

  bool has_program(int channel) const { return channels_[zones_.master_of(channel)].has_program; }

 private:
  static constexpr int kXgEffectsBank = 64;

  struct Channel {
    int program = 0;
    bool has_program = false;
    int bank = 0;
    int rpn_high = 0, rpn_low = 127;
  };

  std::array<Channel, kMidiChannels> channels_;
  DrumChannels drums_;
  MpeZones zones_;
};

}  // namespace aliquot
