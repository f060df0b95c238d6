#pragma once

#include <memory>
#include <string>
#include <vector>

#include "app/live/midi_inbox.h"

namespace aliquot {

/// One MIDI system's ports. It feeds a range of an inbox's lanes, the first from the port aliquot-midi:in.
/// Slots count within that range.
class MidiBackend {
 public:
  virtual ~MidiBackend() = default;

  /// The ports of other programs and devices.
  virtual std::vector<std::string> port_names() = 0;

  /// Throws with the cause.
  virtual void connect(int slot, const std::string& port_name) = 0;
  virtual void disconnect(int slot) = 0;

  /// False if the system knows that the connection is broken.
  virtual bool is_connected(int /*slot*/) { return true; }

  /// Called a few times a second.
  virtual void maintain() {}
};

struct MidiLanes {
  MidiInbox& inbox;
  int first = 0;
  int count = 0;
};

// Each list is empty, and each open throws, if the system is not running.
std::vector<std::string> list_alsa_midi_ports();
std::vector<std::string> list_jack_midi_ports();
std::unique_ptr<MidiBackend> open_alsa_midi(const MidiLanes& lanes);
std::unique_ptr<MidiBackend> open_jack_midi(const MidiLanes& lanes);

}  // namespace aliquot
