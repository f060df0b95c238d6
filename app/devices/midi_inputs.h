#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "app/live/midi_inbox.h"

namespace aliquot {

struct MidiPort {
  std::string api;
  std::string name;
  bool is_open = false;
};

/// The names of the MIDI systems in this build.
std::vector<std::string> midi_apis();

/// Listens to the keyboards of one MIDI system and to a virtual port of our own.
class MidiInputs {
 public:
  using Notify = std::function<void(const std::string&)>;

  /// Uses the `lane_count` lanes of `inbox` from `first_lane` on. Throws if the system is not running.
  MidiInputs(const std::string& api, MidiInbox& inbox, int first_lane, int lane_count);
  ~MidiInputs();

  /// Opens the ports whose names contain `filter` and closes the rest, releasing their notes. Nothing
  /// announces hot-plugging, so call it a few times a second.
  void update(const std::string& filter, const Notify& notify);

  /// The ports of other programs and devices.
  std::vector<MidiPort> ports() const;

 private:
  class Connection;

  bool is_open(const std::string& name) const;
  void open(const std::string& name, const Notify& notify);

  std::string api_;
  MidiInbox& inbox_;
  int first_lane_;
  std::vector<std::unique_ptr<Connection>> lanes_;  ///< The virtual port first. Null where free.
  std::vector<std::string> refused_;
};

/// The ports of every MIDI system that is running.
std::vector<MidiPort> list_midi_ports();

}  // namespace aliquot
