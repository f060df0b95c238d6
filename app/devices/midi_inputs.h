#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "app/live/midi_inbox.h"

namespace aliquot {

class MidiBackend;

struct MidiPort {
  std::string api;
  std::string name;
  bool is_open = false;

  /// False for ALSA's loopback port, which is there with nothing plugged in.
  bool is_keyboard() const;
};

/// The names that contain `filter`. If it ends in ALSA's numbers and none does, those are left off: a
/// keyboard gets others when it is plugged in again.
std::vector<std::string> ports_matching(const std::vector<std::string>& names, const std::string& filter);

/// The names of the MIDI systems.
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
  void open(const std::string& name, const Notify& notify);

  std::string api_;
  MidiInbox& inbox_;
  int first_lane_;
  std::unique_ptr<MidiBackend> backend_;
  std::vector<std::string> slots_;  ///< The port on each lane, or "". The first is the virtual port's.
  std::vector<std::string> refused_;
};

/// The ports of every MIDI system that is running.
std::vector<MidiPort> list_midi_ports();

}  // namespace aliquot
