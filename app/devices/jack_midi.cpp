// MIDI from JACK, each message with its frame. RtMidi would drop that.

#include <fmt/format.h>
#include <jack/midiport.h>

#include <atomic>
#include <cstring>
#include <stdexcept>

#include "app/base/clock.h"
#include "app/devices/jack_client.h"
#include "app/devices/midi_backend.h"

namespace aliquot {
namespace {

class JackMidi final : public MidiBackend {
 public:
  explicit JackMidi(const MidiLanes& lanes)
      : lanes_(lanes), ports_(lanes.count), client_(open_jack_client("aliquot-midi")) {
    if (!client_) throw std::runtime_error("JACK is not running");
    rate_hz_ = jack_get_sample_rate(client_.get());
    ports_[0] = add_port("in", JackPortIsInput);
    order_port_ = add_port(kJackOrderPort, JackPortIsOutput);
    jack_set_process_callback(
        client_.get(),
        [](jack_nframes_t frames, void* self) {
          static_cast<JackMidi*>(self)->process(frames);
          return 0;
        },
        this);
    if (jack_activate(client_.get()) != 0) throw std::runtime_error("JACK does not start our MIDI client");
  }

  std::vector<std::string> port_names() override {
    return jack_port_names(client_.get(), JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput);
  }

  void connect(int slot, const std::string& port_name) override {
    // A port is kept for the slot's next keyboard, since the audio thread may be reading it.
    if (ports_[slot] == nullptr) ports_[slot] = add_port(fmt::format("keyboard {}", slot), JackPortIsInput);
    const int error = jack_connect(client_.get(), port_name.c_str(), jack_port_name(ports_[slot]));
    if (error != 0 && error != EEXIST) throw std::runtime_error("JACK refuses the connection");
  }

  void disconnect(int slot) override { jack_port_disconnect(client_.get(), ports_[slot]); }
  bool is_connected(int slot) override { return jack_port_connected(ports_[slot]) > 0; }

  void maintain() override {
    if (jack_port_connected(order_port_) > 0) return;
    // JACK numbers the clients of a second Aliquot alike: aliquot-midi-01 and aliquot-01.
    const std::string suffix =
        std::string(jack_get_client_name(client_.get())).substr(std::strlen("aliquot-midi"));
    const std::string audio_port = fmt::format("aliquot{}:{}", suffix, kJackOrderPort);
    if (jack_port_by_name(client_.get(), audio_port.c_str()) != nullptr)
      jack_connect(client_.get(), jack_port_name(order_port_), audio_port.c_str());
  }

 private:
  jack_port_t* add_port(const std::string& name, unsigned long flags) {
    jack_port_t* port = jack_port_register(client_.get(), name.c_str(), JACK_DEFAULT_MIDI_TYPE, flags, 0);
    if (port == nullptr) throw std::runtime_error("JACK has no room for another port");
    return port;
  }

  void process(jack_nframes_t frames) noexcept {
    if (void* buffer = jack_port_get_buffer(order_port_, frames)) jack_midi_clear_buffer(buffer);
    const double now_s = steady_seconds();
    const jack_nframes_t first_frame = jack_last_frame_time(client_.get());
    for (int slot = 0; slot < lanes_.count; ++slot) {
      void* buffer = ports_[slot] != nullptr ? jack_port_get_buffer(ports_[slot], frames) : nullptr;
      const std::uint32_t count = buffer != nullptr ? jack_midi_get_event_count(buffer) : 0;
      jack_midi_event_t event{};
      for (std::uint32_t i = 0; i < count && jack_midi_event_get(&event, buffer, i) == 0; ++i) {
        lanes_.inbox.post_bytes(
            lanes_.first + slot, {event.buffer, event.size},
            {.steady_s = now_s + event.time / rate_hz_, .server_frame = first_frame + event.time});
      }
    }
  }

  MidiLanes lanes_;
  double rate_hz_ = 0;
  std::vector<std::atomic<jack_port_t*>> ports_;
  jack_port_t* order_port_ = nullptr;
  JackClient client_;  ///< Last, so that its thread stops first.
};

}  // namespace

std::vector<std::string> list_jack_midi_ports() {
  const JackClient client = open_jack_client("aliquot-list");
  return client ? jack_port_names(client.get(), JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput)
                : std::vector<std::string>{};
}

std::unique_ptr<MidiBackend> open_jack_midi(const MidiLanes& lanes) {
  return std::make_unique<JackMidi>(lanes);
}

}  // namespace aliquot
