// MIDI from the ALSA sequencer. This is the one file that wraps RtMidi.

#include <RtMidi.h>
#include <alsa/asoundlib.h>

#include <algorithm>

#include "app/base/clock.h"
#include "app/devices/midi_backend.h"

namespace aliquot {
namespace {

/// RtMidi prints an error of its own if there is no sequencer, so ask first.
bool has_sequencer() {
  snd_seq_t* sequencer = nullptr;
  return snd_seq_open(&sequencer, "default", SND_SEQ_OPEN_INPUT, 0) >= 0 && snd_seq_close(sequencer) >= 0;
}

std::vector<std::string> sequencer_ports(RtMidiIn& input) {
  std::vector<std::string> names(input.getPortCount());
  for (unsigned i = 0; i < names.size(); ++i) names[i] = input.getPortName(i);
  return names;
}

/// One RtMidi input, which has a thread of its own, and the lane that it feeds.
class SequencerInput {
 public:
  /// An empty `port_name` opens the virtual port.
  SequencerInput(const std::string& port_name, MidiInbox& inbox, int lane)
      : inbox_(inbox),
        lane_(lane),
        input_(RtMidi::LINUX_ALSA, port_name.empty() ? "aliquot-midi" : "aliquot-port") {
    input_.setErrorCallback([](RtMidiError::Type, const std::string& text,
                               void* error) { *static_cast<std::string*>(error) = text; },
                            &error_);
    input_.setCallback([](double, std::vector<unsigned char>* bytes,
                          void* self) { static_cast<SequencerInput*>(self)->receive(*bytes); },
                       this);
    input_.ignoreTypes(/*midiSysex=*/false, /*midiTime=*/true, /*midiSense=*/false);
    if (port_name.empty()) {
      input_.openVirtualPort("in");
    } else {
      const std::vector<std::string> names = sequencer_ports(input_);
      input_.openPort(std::ranges::find(names, port_name) - names.begin(), "from-keyboard");
    }
    if (!error_.empty()) throw std::runtime_error(error_);
  }

  std::vector<std::string> visible_ports() { return sequencer_ports(input_); }

 private:
  void receive(const std::vector<unsigned char>& bytes) {
    inbox_.post_bytes(lane_, bytes, {.steady_s = steady_seconds()});
  }

  MidiInbox& inbox_;
  int lane_;
  std::string error_;
  RtMidiIn input_;  ///< Last, so that its thread stops first.
};

class AlsaMidi final : public MidiBackend {
 public:
  explicit AlsaMidi(const MidiLanes& lanes) : lanes_(lanes), inputs_(lanes.count) { connect(0, ""); }

  std::vector<std::string> port_names() override { return inputs_.front()->visible_ports(); }
  void connect(int slot, const std::string& port_name) override {
    inputs_[slot] = std::make_unique<SequencerInput>(port_name, lanes_.inbox, lanes_.first + slot);
  }
  void disconnect(int slot) override { inputs_[slot].reset(); }

 private:
  MidiLanes lanes_;
  std::vector<std::unique_ptr<SequencerInput>> inputs_;
};

}  // namespace

std::vector<std::string> list_alsa_midi_ports() {
  if (!has_sequencer()) return {};
  RtMidiIn input(RtMidi::LINUX_ALSA, "aliquot-midi");
  return sequencer_ports(input);
}

std::unique_ptr<MidiBackend> open_alsa_midi(const MidiLanes& lanes) {
  if (!has_sequencer()) throw std::runtime_error("the ALSA sequencer is not running");
  return std::make_unique<AlsaMidi>(lanes);
}

}  // namespace aliquot
