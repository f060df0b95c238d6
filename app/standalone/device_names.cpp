#include "app/standalone/device_names.h"

#include <algorithm>

namespace aliquot::panel {

std::string system_label(const std::string& api) {
  return api == "jack" ? "JACK" : api == "alsa" ? "ALSA" : api == "pulse" ? "PulseAudio" : api;
}

std::string lasting_port_name(const std::string& name) {
  const std::size_t space = name.find_last_not_of("0123456789:");
  const bool has_numbers =
      space != std::string::npos && name[space] == ' ' && name.find(':', space) != std::string::npos;
  return has_numbers ? name.substr(0, space) : name;
}

std::string keyboard_label(const std::string& port_name) {
  const std::string name = lasting_port_name(port_name);
  const std::size_t colon = name.find(':');
  if (colon == std::string::npos) return name;
  // A bridge into JACK is the client of all its ports, so the port says more.
  const std::string client = name.substr(0, colon);
  const bool is_bridge =
      client == "system" || client == "a2j" || client == "Midi-Bridge" || client == "alsa_midi";
  return is_bridge ? name.substr(colon + 1) : client;
}

std::vector<std::string> keyboards_heard(const std::vector<MidiPort>& ports) {
  std::vector<std::string> labels;
  for (const MidiPort& port : ports) {
    const std::string label = keyboard_label(port.name);
    if (port.is_open && port.is_keyboard() && std::ranges::count(labels, label) == 0) labels.push_back(label);
  }
  return labels;
}

}  // namespace aliquot::panel
