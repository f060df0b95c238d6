#include "app/devices/midi_inputs.h"

#include <fmt/format.h>

#include <algorithm>

#include "app/devices/midi_backend.h"
#include "app/media/paths.h"

namespace aliquot {
namespace {

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// "Piano:Piano MIDI 1" for "Piano:Piano MIDI 1 24:0".
std::string without_alsa_number(const std::string& name) {
  const std::size_t blank = name.find_last_not_of("0123456789:");
  const bool has_number = blank != std::string::npos && blank > 0 && name[blank] == ' ' &&
                          name.find(':', blank) != std::string::npos;
  return has_number ? name.substr(0, blank) : name;
}

}  // namespace

bool MidiPort::is_keyboard() const { return !contains_ignoring_case(name, "Midi Through"); }

std::vector<std::string> ports_matching(const std::vector<std::string>& names, const std::string& filter) {
  std::vector<std::string> matching;
  for (const std::string& text : {filter, without_alsa_number(filter)}) {
    if (!matching.empty()) break;
    std::ranges::copy_if(names, std::back_inserter(matching), [&](const std::string& name) {
      return !name.empty() && contains_ignoring_case(name, text);
    });
  }
  return matching;
}

std::vector<std::string> midi_apis() { return {"alsa", "jack"}; }

MidiInputs::MidiInputs(const std::string& api, MidiInbox& inbox, int first_lane, int lane_count)
    : api_(api),
      inbox_(inbox),
      first_lane_(first_lane),
      backend_((api == "jack" ? open_jack_midi
                              : open_alsa_midi)({.inbox = inbox, .first = first_lane, .count = lane_count})),
      slots_(lane_count) {}

MidiInputs::~MidiInputs() {
  backend_.reset();
  for (int slot = 0; slot < std::ssize(slots_); ++slot) inbox_.release(first_lane_ + slot);
}

std::vector<MidiPort> MidiInputs::ports() const {
  std::vector<MidiPort> ports;
  for (const std::string& name : backend_->port_names()) {
    if (!name.empty()) ports.push_back({.api = api_, .name = name, .is_open = contains(slots_, name)});
  }
  return ports;
}

void MidiInputs::update(const std::string& filter, const Notify& notify) {
  backend_->maintain();
  const std::vector<std::string> wanted = ports_matching(backend_->port_names(), filter);
  std::erase_if(refused_, [&](const auto& name) { return !contains(wanted, name); });
  for (int slot = 1; slot < std::ssize(slots_); ++slot) {
    if (slots_[slot].empty() || (contains(wanted, slots_[slot]) && backend_->is_connected(slot))) continue;
    notify(fmt::format("MIDI input '{}' has gone; its notes are released", slots_[slot]));
    backend_->disconnect(slot);
    inbox_.release(first_lane_ + slot);
    slots_[slot].clear();
  }
  for (const std::string& name : wanted) {
    if (!contains(slots_, name) && !contains(refused_, name)) open(name, notify);
  }
}

void MidiInputs::open(const std::string& name, const Notify& notify) {
  try {
    const auto free = std::find(slots_.begin() + 1, slots_.end(), "");
    if (free == slots_.end()) throw std::runtime_error("too many ports are open");
    backend_->connect(static_cast<int>(free - slots_.begin()), name);
    *free = name;
    if (MidiPort{.api = api_, .name = name}.is_keyboard())
      notify(fmt::format("listening to MIDI input '{}'", name));
  } catch (const std::exception& error) {
    refused_.push_back(name);
    notify(fmt::format("cannot listen to MIDI input '{}': {}", name, error.what()));
  }
}

std::vector<MidiPort> list_midi_ports() {
  std::vector<MidiPort> ports;
  for (const std::string& name : list_alsa_midi_ports()) ports.push_back({.api = "alsa", .name = name});
  for (const std::string& name : list_jack_midi_ports()) ports.push_back({.api = "jack", .name = name});
  return ports;
}

}  // namespace aliquot
