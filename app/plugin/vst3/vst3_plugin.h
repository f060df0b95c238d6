#pragma once

#include <travesty/component.h>
#include <travesty/edit_controller.h>

#include "app/plugin/vst3/block_events.h"
#include "app/plugin/vst3/interfaces.h"
#include "app/plugin/vst3/midi_parameters.h"
#include "app/plugin/window/editor_window.h"

namespace aliquot::plugin::vst3 {

/// Processor and controller in one object, since the editor shows the strings that are playing.
struct Plugin : Counted<Plugin> {
  Plugin();

  void* find(const uint8_t* id);

  /// The user-interface thread. Tells the host what the player has changed.
  void report();

  Face<Plugin> component, processor, requirements, controller, mapping, units;
  Held<v3_component_handler> handler;
  double rate_hz = 48000;
  std::atomic<bool> is_rolling{false};
  int reported_program = 0;
  std::array<std::atomic<double>, MidiParameter::kCount> midi_values;
  BlockEvents events;
  Instance instance;
  EditorWindow window{instance};
};

/// The tables of the faces `controller`, `mapping` and `units`.
const void* controller_table();
const void* mapping_table();
const void* units_table();

/// It keeps `plugin` alive.
v3_plugin_view** make_view(Plugin& plugin);

}  // namespace aliquot::plugin::vst3
