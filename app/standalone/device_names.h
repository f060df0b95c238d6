#pragma once

#include "app/devices/midi_inputs.h"

namespace aliquot::panel {

/// "PulseAudio" for "pulse", and so on.
std::string system_label(const std::string& api);

/// A port's name without ALSA's numbers, which change when it is plugged in again.
std::string lasting_port_name(const std::string& name);

/// "Digital Piano" for "Digital Piano:Digital Piano MIDI 1 24:0".
std::string keyboard_label(const std::string& port_name);

/// The labels of the keyboards that are listened to, each once.
std::vector<std::string> keyboards_heard(const std::vector<MidiPort>& ports);

}  // namespace aliquot::panel
