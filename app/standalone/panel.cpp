#include "app/standalone/panel.h"

#include <GLFW/glfw3.h>

#include "app/cli/terminal.h"
#include "app/editor/controls/keyboard_view.h"
#include "app/editor/controls/view.h"
#include "app/editor/state/actions.h"
#include "app/editor/status_bars.h"
#include "app/media/clock.h"
#include "app/media/paths.h"
#include "app/standalone/window.h"

namespace aliquot::panel {
namespace {

constexpr float kMargin = 16;

/// A string's second partial, between its two ends: the mark beside the name.
void draw_emblem(ImVec2 centre) {
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  for (const float sign : {-1.0F, 1.0F}) {
    for (int step = -16; step <= 16; ++step) {
      const float along = static_cast<float>(step) / 16;
      canvas.PathLineTo(
          {centre.x + 17 * along, centre.y + sign * 8 * std::sin(std::numbers::pi_v<float> * along)});
    }
    canvas.PathStroke(sign > 0 ? colour::kBrass : colour::kVerdigris, 0, 2);
  }
}

class Panel {
 public:
  Panel(Window& window, Workspace& workspace, const PlayOptions& options)
      : window_(window),
        workspace_(workspace),
        options_(options),
        awaits_recording_(!options.record_path.empty()) {}

  void run() {
    if (!options_.midi_file.empty()) play_piece(workspace_, options_.midi_file);
    const double end_s = steady_seconds() + options_.seconds.value_or(HUGE_VAL);
    while (!is_done_ && !was_interrupted() && steady_seconds() < end_s) {
      const WindowEvents events = window_.wait();
      workspace_.attempt([&] { handle(events); });
      workspace_.update(ImGui::IsAnyMouseDown());
      for (const Tab& tab : tabs_) workspace_.attempt([&] { tab.view->update(); });
      if (awaits_recording_ && workspace_.devices.output) {
        awaits_recording_ = false;
        workspace_.attempt([this] { toggle_recording(workspace_, options_.record_path); });
      }
      window_.begin_frame(static_cast<float>(workspace_.settings.zoom_percent) / 100);
      draw();
      window_.end_frame();
    }
    if (!is_done_) workspace_.attempt([this] { rescue_edits(workspace_); });
    workspace_.flush();
  }

 private:
  enum TabIndex { kPlay, kVoice, kCalibrate, kTakes, kDevices };
  struct Tab {
    const char* name;
    const char* tip;
    std::unique_ptr<View> view;
  };

  void show(std::size_t tab) {
    shown_ = tab;
    tabs_[tab].view->on_shown();
  }

  void handle(const WindowEvents& events) {
    const bool is_typing = ImGui::GetIO().WantTextInput || workspace_.dialogs.is_open();
    for (const KeyStroke& stroke : events.keys) {
      if (!stroke.is_down) {
        workspace_.computer_keys.release(stroke.key);
      } else if (!is_typing) {
        workspace_.attempt([&] { press(stroke); });
      }
    }
    if (events.has_lost_focus) workspace_.computer_keys.release_all();
    if (events.wants_to_close) quit();
    std::tie(workspace_.settings.window_width, workspace_.settings.window_height) = window_.size_in_points();
    if (!events.dropped_files.empty()) open(events.dropped_files);
  }

  void press(const KeyStroke& stroke) {
    if (stroke.key == GLFW_KEY_ESCAPE) return escape();
    if (!stroke.with_control) return workspace_.computer_keys.press(stroke.key);
    PresetEditor& editor = workspace_.editor;
    if (stroke.key >= GLFW_KEY_1 && stroke.key < GLFW_KEY_1 + std::ssize(tabs_))
      show(stroke.key - GLFW_KEY_1);
    if (stroke.letter == 'z') stroke.with_shift ? editor.redo() : editor.undo();
    if (stroke.letter == 'y') editor.redo();
    if (stroke.letter == 'b') editor.choose_slot(1 - editor.active_slot());
    if (stroke.letter == 's') save_draft(workspace_);
    if (stroke.letter == 'r') toggle_recording(workspace_);
    if (stroke.letter == 'q') quit();
    if (stroke.letter == 'o') {
      browse(workspace_, "Open a piece, a preset, a scale or recordings",
             {{}, [](const auto&) { return true; }, [this](const auto& file) { open({file}); }, true});
    }
  }

  void escape() {
    if (workspace_.error.empty() && !workspace_.learning) workspace_.silence();
    workspace_.error.clear();
    workspace_.learning.reset();
  }

  void open(const std::vector<std::filesystem::path>& files) {
    const std::filesystem::path& first = files.front();
    const std::string extension = lowercase_extension(first);
    if (is_midi_file(first)) return play_piece(workspace_, first);
    if (is_preset_file(first)) return choose_preset(workspace_, first);
    if (extension == ".scl") return workspace_.edit([&](Draft& draft) { draft.tuning.choose(first); });
    if (extension == ".kbm") return workspace_.edit([&](Draft& draft) { draft.tuning.load_keymap(first); });
    show(kCalibrate);
    tabs_[kCalibrate].view->open(files);
  }

  void quit() {
    const Action finish = [this] { settle_edits(workspace_, [this] { is_done_ = true; }); };
    for (const Tab& tab : tabs_) {
      if (const std::string work = tab.view->work_in_progress(); !work.empty()) {
        return workspace_.dialogs.open("Quit now?", Question{work, {{"Quit", "That work is lost", finish}}});
      }
    }
    finish();
  }

  void draw() {
    window_.set_title(preset_title(workspace_) + (workspace_.editor.has_unsaved_edits() ? "*" : "") +
                      " - Aliquot");
    const ImVec2 size = ImGui::GetIO().DisplaySize;
    ImGui::SetNextWindowPos({0, 0});
    ImGui::SetNextWindowSize(size);
    ImGui::PushStyleVar(ImGuiStyleVar_WindowPadding, {0, 0});
    ImGui::Begin("panel", nullptr,
                 ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove | ImGuiWindowFlags_NoBackground |
                     ImGuiWindowFlags_NoBringToFrontOnFocus | ImGuiWindowFlags_NoScrollWithMouse);
    ImGui::PopStyleVar();
    Rect area = Rect{0, 0, std::floor(size.x), std::floor(size.y)}.inset(kMargin, 0);
    draw_top_bar(area.cut_top(60));
    if (draw_status_line(workspace_, area.cut_bottom(28, 4))) show(kDevices);
    keyboard_.draw(workspace_,
                   area.cut_bottom(std::round(std::min(0.075F * area.width, 0.135F * size.y)), kGap));
    tabs_[shown_].view->draw(area);
    if (Action decision = workspace_.dialogs.draw()) workspace_.later(std::move(decision));
    ImGui::End();
    draw_error(workspace_, area);
  }

  void draw_top_bar(Rect bar) {
    draw_recording_bar(workspace_, bar.cut_right(420));
    const Rect name = bar.cut_left(160, 10);
    draw_emblem({name.x + 18, name.centre().y});
    draw_text({name.x + 46, name.centre().y}, "Aliquot", colour::kIvory, Font::kTitle);
    for (std::size_t index = 0; index < tabs_.size(); ++index) {
      const Rect tab = bar.cut_left(96).inset(0, 12);
      if (hot_area(tabs_[index].name, tab)) show(index);
      tooltip(tabs_[index].tip);
      const bool is_lit = index == shown_ || ImGui::IsItemHovered();
      draw_text(tab.centre(), tabs_[index].name, is_lit ? colour::kIvory : colour::kMuted, Font::kStrong,
                {0.5F, 0.5F});
      if (index != shown_) continue;
      ImGui::GetWindowDrawList()->AddRectFilled({tab.x + 26, tab.bottom() - 2},
                                                {tab.right() - 26, tab.bottom()}, colour::kBrass, 1);
    }
    if (shown_ != kPlay) {
      draw_text({bar.right() - kGap, bar.centre().y}, preset_title(workspace_), colour::kBrass, Font::kBody,
                {1, 0.5F}, bar.width - 2 * kGap);
    }
  }

  Window& window_;
  Workspace& workspace_;
  const PlayOptions& options_;
  std::array<Tab, 5> tabs_ = {{
      {"Play", "Instruments, the MIDI file player and the metronome (Ctrl+1)", make_play_view(workspace_)},
      {"Voice", "Change how the instrument sounds and feels (Ctrl+2)", make_voice_view(workspace_)},
      {"Calibrate", "Make an instrument from recordings (Ctrl+3)", make_calibrate_view(workspace_)},
      {"Takes", "What you have recorded and played (Ctrl+4)", make_takes_view(workspace_)},
      {"Devices", "Audio, MIDI and display settings (Ctrl+5)", make_devices_view(workspace_)},
  }};
  KeyboardView keyboard_;
  std::size_t shown_ = kPlay;
  bool awaits_recording_;
  bool is_done_ = false;
};

}  // namespace

void run_panel(const PlayOptions& options) {
  Window::connect_to_display();
  catch_interrupts();
  // The sound starts on its own thread while the window opens.
  Workspace workspace(options);
  Window window(workspace.settings.window_width, workspace.settings.window_height);
  Panel(window, workspace, options).run();
}

}  // namespace aliquot::panel
