#pragma once

#include <jack/jack.h>

#include <memory>
#include <string>
#include <vector>

namespace aliquot {

using JackClient = std::unique_ptr<jack_client_t, decltype(&jack_client_close)>;

/// Null if no server runs. Never starts one.
inline JackClient open_jack_client(const char* name) {
  return {jack_client_open(name, JackNoStartServer, nullptr), jack_client_close};
}

/// The full names of other programs' ports. Never give JACK a name to look for: it takes it for a regular
/// expression.
inline std::vector<std::string> jack_port_names(jack_client_t* client, const char* type,
                                                unsigned long flags) {
  std::vector<std::string> names;
  const char** ports = jack_get_ports(client, nullptr, type, flags);
  for (const char** port = ports; port != nullptr && *port != nullptr; ++port)
    if (!std::string_view(*port).starts_with("aliquot")) names.emplace_back(*port);
  if (ports != nullptr) jack_free(ports);
  return names;
}

/// Nothing flows through the ports of this name on our MIDI and audio clients. Connecting them has the server
/// run the first before the second, so that a note sounds in the cycle in which it arrives.
inline constexpr const char* kJackOrderPort = "order";

}  // namespace aliquot
