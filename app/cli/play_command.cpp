#include <fmt/format.h>

#include <csignal>

#include "app/cli/part_flags.h"
#include "app/cli/render_command.h"
#include "app/cli/terminal.h"
#include "app/cli/terminal_player.h"
#include "app/media/demos.h"
#include "app/media/paths.h"
#include "app/standalone/panel.h"
#include "app/standalone/window.h"
#include "design/preset/preset.h"

namespace aliquot {
namespace {

class PlayCommand final : public Command {
 public:
  std::vector<Flag> flags() override {
    return options_.sound.after(
        {Flag{"--no-gui", &has_no_gui_, "Play in the terminal, without the panel"},
         Flag{"--audio-api", &options_.audio_api, "The audio system (default: the first that works)"}
             .shown_as("API")
             .one_of(audio_apis()),
         Flag{"--device", &options_.device, "Part of a name from 'aliquot devices'"}.shown_as("NAME"),
         Flag{"--buffer", &options_.buffer_frames,
              "The audio block (default: 128); a JACK server sets its own"}
             .shown_as("FRAMES")
             .within(16, 8192),
         Flag{"--midi-port", &options_.midi_port, "Listen only to keyboards whose names contain this"}
             .shown_as("TEXT"),
         Flag{"--midi-file", &options_.midi_file, "Play this file"}.shown_as("FILE"),
         parts_flag(options_.parts),
         Flag{"--programs", &options_.programs, "The presets that program changes 1, 2, ... choose"}.shown_as(
             "NAME,NAME,..."),
         Flag{"--record", &options_.record_path, "Record to this file, or a numbered one if it exists"}
             .shown_as("OUT.wav"),
         Flag{"--seconds", &options_.seconds, "Stop after this long"}.shown_as("N").within(0, 1e7)});
  }

  void run() override {
    if (!options_.parts.empty() && options_.midi_file.empty()) throw UsageError("--parts needs --midi-file");
    // A sound server or terminal that goes away must not take the performance with it.
    std::signal(SIGPIPE, SIG_IGN);
    if (has_no_gui_) return play_in_terminal(options_);
    try {
      panel::Window::connect_to_display();
      catch_interrupts();
      return panel::run_panel(panel_options());
    } catch (const panel::NoDisplay& error) {
      print_notice(fmt::format("there is no display for the panel ({})", error.what()));
    }
    try {
      play_in_terminal(options_);
    } catch (const NoAudioOutput& error) {
      if (asks_for_live_play()) throw;
      print_notice(error.what());
      render_demo();
    }
  }

 private:
  panel::PanelOptions panel_options() const {
    return {.preset = options_.sound.preset,
            .adjust_preset = [this](Preset& preset) { options_.sound.apply_to(preset); },
            .adjust_devices = [this](const DeviceRequest& saved) { return options_.devices(saved); },
            .midi_file = options_.midi_file,
            .record_path = options_.record_path,
            .parts = options_.parts,
            .programs = options_.program_names(),
            .seconds = options_.seconds,
            .print = print_notice,
            .should_stop = was_interrupted};
  }

  bool asks_for_live_play() const {
    return !options_.audio_api.empty() || !options_.device.empty() || !options_.midi_port.empty() ||
           !options_.midi_file.empty() || !options_.record_path.empty();
  }

  void render_demo() const {
    const Preset preset = options_.sound.load();
    const std::filesystem::path output = unused_path("aliquot-demo.wav");
    print_notice("rendering the demo piece instead, to " + output.string());
    render_in_terminal(cast_parts(MidiPiece(demo_piece(preset.kind)), preset),
                       {options_.devices().output.rate_hz}, output);
  }

  PlayOptions options_;
  bool has_no_gui_ = false;
};

}  // namespace

std::unique_ptr<Command> make_play_command() { return std::make_unique<PlayCommand>(); }

}  // namespace aliquot
