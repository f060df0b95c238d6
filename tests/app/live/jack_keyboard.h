#pragma once

#include <jack/jack.h>
#include <jack/midiport.h>

#include <stdexcept>
#include <string>

#include "app/base/lock_free_queue.h"
#include "app/media/midi_track.h"

namespace aliquot::test {

/// A MIDI port on the named server that sends what it is told to.
class JackKeyboard {
 public:
  explicit JackKeyboard(const std::string& server)
      : client_(jack_client_open("keys", static_cast<jack_options_t>(JackNoStartServer | JackServerName),
                                 nullptr, server.c_str())) {
    if (client_ == nullptr) throw std::runtime_error("no JACK server " + server);
    port_ = jack_port_register(client_, "out", JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, 0);
    jack_set_process_callback(client_, process, this);
    jack_activate(client_);
  }
  ~JackKeyboard() { jack_client_close(client_); }
  JackKeyboard(const JackKeyboard&) = delete;
  JackKeyboard& operator=(const JackKeyboard&) = delete;

  void send(MidiMessage message) { queue_.try_enqueue(message); }

 private:
  static int process(jack_nframes_t frames, void* user) {
    auto& self = *static_cast<JackKeyboard*>(user);
    void* buffer = jack_port_get_buffer(self.port_, frames);
    jack_midi_clear_buffer(buffer);
    for (MidiMessage message; self.queue_.try_dequeue(message);) {
      const jack_midi_data_t bytes[] = {message.status, message.data1, message.data2};
      jack_midi_event_write(buffer, 0, bytes, 1 + data_bytes_after(message.status));
    }
    return 0;
  }

  LockFreeQueue<MidiMessage> queue_{16};
  jack_client_t* client_;
  jack_port_t* port_ = nullptr;
};

}  // namespace aliquot::test
