#include "app/cli/command.h"

namespace aliquot {

// Each is defined in the file named after its command.
std::unique_ptr<Command> make_play_command();
std::unique_ptr<Command> make_render_command();
std::unique_ptr<Command> make_presets_command();
std::unique_ptr<Command> make_parameters_command();
std::unique_ptr<Command> make_devices_command();
std::unique_ptr<Command> make_benchmark_command();

std::span<const CommandEntry> all_commands() {
  static const std::vector<CommandEntry> entries = {
      {"", "play", "Play live, in the panel or the terminal", make_play_command},
      {"", "render", "Render a MIDI file to a sound file", make_render_command},
      {"", "presets", "List the instruments", make_presets_command},
      {"", "parameters", "List what --set can change", make_parameters_command},
      {"", "devices", "List audio devices and MIDI inputs", make_devices_command},
      {"", "benchmark", "Measure the speed, beside FluidSynth", make_benchmark_command},
  };
  return entries;
}

}  // namespace aliquot
