// The commands that only list things: presets, parameters and devices.

#include <fmt/format.h>

#include "app/cli/command.h"
#include "app/cli/terminal.h"
#include "app/devices/audio_stream.h"
#include "app/devices/midi_inputs.h"
#include "design/preset/preset.h"

namespace aliquot {
namespace {

class PresetsCommand final : public Command {
 public:
  std::vector<Flag> flags() override { return {{"--paths", &shows_paths_, "Show each preset's file"}}; }

  void run() override {
    const std::vector<PresetSummary> presets = list_presets();
    std::size_t width = 0;
    for (const PresetSummary& preset : presets) width = std::max(width, preset.name.size());
    for (const PresetSummary& preset : presets) {
      if (!preset.error.empty()) {
        print_warning(preset.error);
        continue;
      }
      fmt::print("{:<{}}  {:<6}  {}\n", preset.name, width,
                 preset.kind == InstrumentKind::kPiano ? "piano" : "guitar",
                 shows_paths_ ? preset.file.string() : preset.description);
    }
  }

 private:
  bool shows_paths_ = false;
};

class ParametersCommand final : public Command {
 public:
  std::vector<Flag> flags() override {
    return {Flag{"--preset", &preset_, "Show only this preset's parameters, with its values"}.shown_as(
                "NAME|FILE"),
            {"--markdown", &as_markdown_, "Print the manual's reference page"}};
  }

  void run() override {
    if (as_markdown_) {
      fmt::print("{}", parameter_reference_markdown());
      return;
    }
    const Preset preset = preset_.empty() ? Preset{} : load_preset(preset_);
    std::string_view group;
    for (const ParameterInfo& row : parameter_table()) {
      if (!preset_.empty() && !row.suits(preset.kind)) continue;
      if (row.group != group) fmt::print("{}{}\n", group.empty() ? "" : "\n", row.group);
      group = row.group;
      const char* kind = row.applies_to == AppliesTo::kPiano    ? "; piano"
                         : row.applies_to == AppliesTo::kGuitar ? "; guitar"
                                                                : "";
      fmt::print("  {} = {}{}{}  ({}{}{})\n      {}\n", row.name, row.format(preset.voicing.get(row.id)),
                 row.unit.empty() ? "" : " ", row.unit, row.range_text(), kind,
                 row.per_key ? "; per key" : "", row.help);
    }
  }

 private:
  std::string preset_;
  bool as_markdown_ = false;
};

class DevicesCommand final : public Command {
 public:
  std::vector<Flag> flags() override { return {}; }

  void run() override {
    silence_device_libraries();
    fmt::print("Audio devices (--audio-api, --device)\n");
    const std::vector<AudioDevice> devices = list_audio_devices();
    for (const AudioDevice& device : devices) {
      const std::string state =
          device.holder.empty() ? fmt::format("{} Hz", device.preferred_rate_hz) : "held by " + device.holder;
      fmt::print("  {:<6} {}  ({} out, {} in, {}{})\n", device.api, device.name, device.outputs,
                 device.inputs, state,
                 device.is_default_output && device.outputs > 0 ? ", default output" : "");
    }
    if (devices.empty())
      fmt::print("  none: no JACK or PulseAudio server is running, and ALSA finds no sound card\n");

    fmt::print("MIDI inputs (--midi-port)\n");
    const std::vector<MidiPort> ports = list_midi_ports();
    for (const MidiPort& port : ports) fmt::print("  {:<6} {}\n", port.api, port.name);
    if (std::ranges::none_of(ports, &MidiPort::is_keyboard)) fmt::print("  none is plugged in\n");
  }
};

}  // namespace

std::unique_ptr<Command> make_presets_command() { return std::make_unique<PresetsCommand>(); }
std::unique_ptr<Command> make_parameters_command() { return std::make_unique<ParametersCommand>(); }
std::unique_ptr<Command> make_devices_command() { return std::make_unique<DevicesCommand>(); }

}  // namespace aliquot
