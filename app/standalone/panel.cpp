#include "app/standalone/panel.h"

#include "app/base/clock.h"
#include "app/editor/editor.h"
#include "app/editor/state/actions.h"
#include "app/standalone/device_bars.h"
#include "app/standalone/performance_card.h"
#include "app/standalone/recording_card.h"
#include "app/standalone/studio_views.h"
#include "app/standalone/window.h"
#include "design/base/input_error.h"

namespace aliquot::panel {
namespace {

void add_devices_and_takes(Editor& editor, Studio& studio) {
  Workspace& workspace = editor.workspace();
  editor.add_tab({"Takes", "What you have recorded and played", make_takes_view(workspace, studio)});
  editor.add_tab({"Devices", "Audio, MIDI and display settings", make_devices_view(workspace, studio)});
  HostParts& host = workspace.host;
  host.draw_in_top_bar = [&](Rect& bar) { draw_record_button(workspace, studio, bar); };
  host.draw_in_status_bar = [&](Rect& line) {
    if (draw_device_status(studio, workspace.session, line)) editor.show("Devices");
  };
  host.record_notes = [&](InstrumentKind kind) {
    return std::make_unique<RecordingCard>(workspace, studio, kind);
  };
  host.record_performance = [&] { return std::make_unique<PerformanceCard>(workspace, studio); };
  host.shortcuts['r'] = [&] { toggle_recording(workspace, studio); };
}

void choose_parts(Jukebox& jukebox, const std::string& list) {
  std::vector<std::string> unmatched;
  const std::vector<int> numbers = parts_matching(jukebox.piece().value().parts(), list, unmatched);
  if (!unmatched.empty()) throw InputError("--parts: the file has no part '" + unmatched.front() + "'");
  jukebox.choose_parts(numbers);
}

}  // namespace

void run_panel(const PanelOptions& options) {
  // The sound starts on its own thread while the window opens.
  Studio studio(options);
  Session& session = studio.session();
  Editor editor(session, studio.settings.editor);
  Workspace& workspace = editor.workspace();
  add_devices_and_takes(editor, studio);
  bool is_done = false;
  const Action quit = workspace.host.shortcuts['q'] = [&] { editor.ask_to_close([&] { is_done = true; }); };
  Window window(editor, studio.settings.window_width, studio.settings.window_height);

  if (!options.midi_file.empty()) play_piece(workspace, options.midi_file);
  if (!options.parts.empty()) choose_parts(session.jukebox, options.parts);
  bool awaits_recording = !options.record_path.empty();
  const double end_s = steady_seconds() + options.seconds.value_or(HUGE_VAL);
  while (!is_done && !options.should_stop() && steady_seconds() < end_s) {
    window.wait();
    if (window.take_close_request()) quit();
    editor.update();
    studio.settings.editor = workspace.settings;
    std::tie(studio.settings.window_width, studio.settings.window_height) = window.size_in_points();
    studio.update();
    if (awaits_recording && studio.devices.output) {
      awaits_recording = false;
      session.attempt([&] { toggle_recording(workspace, studio, options.record_path); });
    }
    window.set_title(session.title() + (session.history.has_unsaved_edits() ? "*" : "") + " - Aliquot");
    window.paint();
  }
  if (!is_done) session.attempt([&] { session.rescue_edits(); });
  studio.flush();
}

}  // namespace aliquot::panel
