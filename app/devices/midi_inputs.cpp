#include "app/devices/midi_inputs.h"

#include <RtMidi.h>
#include <alsa/asoundlib.h>
#include <fmt/core.h>

#include <algorithm>

#include "app/devices/jack_watch.h"
#include "app/media/midi_track.h"
#include "app/media/paths.h"
#include "engine/midi/system_exclusive.h"

namespace aliquot {
namespace {

/// RtMidi prints an error of its own for a system that is absent, so ask first.
bool is_running(const std::string& api) {
  if (api == "jack") {
    JackWatch watch;
    watch.connect();
    return watch.is_connected();
  }
  snd_seq_t* sequencer = nullptr;
  return snd_seq_open(&sequencer, "default", SND_SEQ_OPEN_INPUT, 0) >= 0 && snd_seq_close(sequencer) >= 0;
}

std::vector<std::string> port_names(RtMidiIn& input) {
  std::vector<std::string> names(input.getPortCount());
  for (unsigned i = 0; i < names.size(); ++i) names[i] = input.getPortName(i);
  return names;
}

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace

/// One RtMidi input, which has a thread of its own, and the lane that it feeds.
class MidiInputs::Connection {
 public:
  /// An empty `port_name` opens the virtual port.
  Connection(const std::string& api, std::string port_name, MidiInbox& inbox, int lane)
      : name_(std::move(port_name)), inbox_(inbox), lane_(lane) {
    input_ = std::make_unique<RtMidiIn>(RtMidi::getCompiledApiByName(api),
                                        name_.empty() ? "aliquot-midi" : "aliquot-port");
    input_->setErrorCallback([](RtMidiError::Type, const std::string& text,
                                void* self) { static_cast<Connection*>(self)->note(text); },
                             this);
    input_->setCallback([](double, std::vector<unsigned char>* bytes,
                           void* self) { static_cast<Connection*>(self)->receive(*bytes); },
                        this);
    input_->ignoreTypes(/*midiSysex=*/false);
    if (name_.empty()) {
      input_->openVirtualPort("in");
    } else {
      const std::vector<std::string> names = port_names(*input_);
      input_->openPort(std::find(names.begin(), names.end(), name_) - names.begin(), "from-keyboard");
    }
    if (!error_.empty()) throw std::runtime_error(error_);
  }

  ~Connection() {
    input_.reset();
    inbox_.release(lane_);
  }

  const std::string& name() const { return name_; }
  std::vector<std::string> visible_ports() const { return port_names(*input_); }

 private:
  void note(const std::string& error) { error_ = error; }

  // JACK passes on whatever it is given.
  void receive(const std::vector<unsigned char>& bytes) {
    if (!bytes.empty() && bytes[0] == 0xF0) {
      if (const auto message = from_system_exclusive(bytes)) inbox_.post(lane_, *message);
    }
    if (bytes.size() < 2 || bytes[0] < 0x80 || bytes[0] >= 0xF0) return;
    const bool has_two = data_bytes_after(bytes[0]) == 2;
    if (has_two && bytes.size() < 3) return;
    const MidiMessage message{bytes[0], bytes[1], has_two ? bytes[2] : std::uint8_t{0}};
    if (message.data1 < 0x80 && message.data2 < 0x80) inbox_.post(lane_, message);
  }

  std::string name_;
  MidiInbox& inbox_;
  int lane_;
  std::string error_;
  std::unique_ptr<RtMidiIn> input_;
};

std::vector<std::string> midi_apis() {
  std::vector<std::string> apis;
  for (const char* api : {"alsa", "jack"}) {
    if (RtMidi::getCompiledApiByName(api) != RtMidi::UNSPECIFIED) apis.emplace_back(api);
  }
  return apis;
}

MidiInputs::MidiInputs(const std::string& api, MidiInbox& inbox, int first_lane, int lane_count)
    : api_(api), inbox_(inbox), first_lane_(first_lane), lanes_(lane_count) {
  if (!is_running(api)) throw std::runtime_error(api + " MIDI is not running");
  lanes_.front() = std::make_unique<Connection>(api, "", inbox, first_lane);
}

MidiInputs::~MidiInputs() = default;

bool MidiInputs::is_open(const std::string& name) const {
  return std::any_of(lanes_.begin(), lanes_.end(),
                     [&](const auto& lane) { return lane && lane->name() == name; });
}

std::vector<MidiPort> MidiInputs::ports() const {
  std::vector<MidiPort> ports;
  for (const std::string& name : lanes_.front()->visible_ports()) {
    if (!name.empty()) ports.push_back({api_, name, is_open(name)});
  }
  return ports;
}

void MidiInputs::update(const std::string& filter, const Notify& notify) {
  std::vector<std::string> wanted = lanes_.front()->visible_ports();
  std::erase_if(wanted,
                [&](const auto& name) { return name.empty() || !contains_ignoring_case(name, filter); });
  std::erase_if(refused_, [&](const auto& name) { return !contains(wanted, name); });
  for (auto& lane : std::span(lanes_).subspan(1)) {
    if (!lane || contains(wanted, lane->name())) continue;
    notify(fmt::format("MIDI input '{}' has gone; its notes are released", lane->name()));
    lane.reset();
  }
  for (const std::string& name : wanted) {
    if (!is_open(name) && !contains(refused_, name)) open(name, notify);
  }
}

void MidiInputs::open(const std::string& name, const Notify& notify) {
  try {
    const auto free = std::find(lanes_.begin(), lanes_.end(), nullptr);
    if (free == lanes_.end()) throw std::runtime_error("too many ports are open");
    *free = std::make_unique<Connection>(api_, name, inbox_,
                                         first_lane_ + static_cast<int>(free - lanes_.begin()));
    notify(fmt::format("listening to MIDI input '{}'", name));
  } catch (const std::exception& error) {
    refused_.push_back(name);
    notify(fmt::format("cannot listen to MIDI input '{}': {}", name, error.what()));
  }
}

std::vector<MidiPort> list_midi_ports() {
  std::vector<MidiPort> ports;
  for (const std::string& api : midi_apis()) {
    if (!is_running(api)) continue;
    RtMidiIn input(RtMidi::getCompiledApiByName(api), "aliquot-midi");
    for (const std::string& name : port_names(input)) ports.push_back({api, name});
  }
  return ports;
}

}  // namespace aliquot
