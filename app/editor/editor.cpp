#include "app/editor/editor.h"

#include <algorithm>
#include <numbers>

#include "app/editor/calibrate/calibrate_view.h"
#include "app/editor/state/actions.h"
#include "app/editor/status_bars.h"
#include "app/editor/ui/menus.h"
#include "app/editor/views/views.h"
#include "app/media/paths.h"
#include "app/media/sound_file.h"

namespace aliquot::panel {
namespace {

constexpr float kMargin = 14;

/// At 100%, a window with more points than this is drawn larger, so that the controls keep their proportions.
constexpr float kRoomyWidth = 1280, kRoomyHeight = 720;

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

}  // namespace

Editor::Editor(Session& session, EditorSettings settings)
    : context_(ImGui::CreateContext(), ImGui::DestroyContext), workspace_(session, std::move(settings)) {
  make_current();
  ImGui::GetIO().IniFilename = nullptr;
  ImGui::GetIO().UserData = &ui_state_;
  apply_theme();
  add_tab({"Play", "Instruments, the MIDI file player and the metronome", make_play_view(workspace_)});
  add_tab({"Voice", "Change how the instrument sounds and feels", make_voice_view(workspace_)});
  add_tab({"Calibrate", "Make an instrument from recordings", make_calibrate_view(workspace_)});
}

Editor::~Editor() { workspace_.session.is_dragging = false; }

void Editor::show(const std::string& tab_name) {
  const auto tab = std::ranges::find(tabs_, tab_name, &Tab::name);
  if (tab == tabs_.end()) return;
  shown_ = tab - tabs_.begin();
  tab->view->on_shown();
}

void Editor::handle(const InputEvent& event) {
  make_current();
  input_.push(event);
  workspace_.session.attempt([&] {
    if (const auto* stroke = std::get_if<KeyStroke>(&event)) {
      // A dialog or an open list takes Esc for itself.
      const bool is_typing = ImGui::GetIO().WantTextInput || workspace_.dialogs.is_open() ||
                             (stroke->place == kEscapeKey && is_any_menu_open());
      if (!stroke->is_down) workspace_.computer_keys.release(stroke->place);
      if (stroke->is_down && !is_typing) press(*stroke);
    }
    if (std::holds_alternative<FocusLost>(event)) workspace_.computer_keys.release_all();
    if (const auto* drop = std::get_if<DroppedFiles>(&event); drop != nullptr && !drop->files.empty())
      open(drop->files);
  });
}

void Editor::press(const KeyStroke& stroke) {
  if (stroke.place == kEscapeKey) return escape();
  if (!stroke.with_control) return workspace_.computer_keys.press(stroke.place);
  PresetEditor& history = workspace_.session.history;
  if (stroke.place >= '1' && stroke.place < '1' + std::ssize(tabs_)) show(tabs_[stroke.place - '1'].name);
  if (stroke.letter == 'z') stroke.with_shift ? history.redo() : history.undo();
  if (stroke.letter == '+' || stroke.letter == '=') step_zoom(1);
  if (stroke.letter == '-') step_zoom(-1);
  if (stroke.place == '0') workspace_.settings.zoom_percent = EditorSettings().zoom_percent;
  if (stroke.letter == 'y') history.redo();
  if (stroke.letter == 'b') history.choose_slot(1 - history.active_slot());
  if (stroke.letter == 's') save_draft(workspace_);
  if (stroke.letter == 'o') {
    browse(workspace_, "Open a piece, a preset, a scale or recordings",
           {{}, [](const auto&) { return true; }, [this](const auto& file) { open({file}); }, true});
  }
  if (workspace_.host.shortcuts.contains(stroke.letter)) workspace_.host.shortcuts[stroke.letter]();
}

void Editor::step_zoom(int steps) {
  const auto& zooms = EditorSettings::kZoomSteps;
  const auto index = std::ranges::lower_bound(zooms, workspace_.settings.zoom_percent) - zooms.begin();
  workspace_.settings.zoom_percent =
      zooms[std::clamp<std::ptrdiff_t>(index + steps, 0, std::ssize(zooms) - 1)];
}

void Editor::escape() {
  Session& session = workspace_.session;
  if (session.error.empty() && !session.learning) workspace_.silence();
  session.error.clear();
  session.learning.reset();
}

void Editor::open(const std::vector<std::filesystem::path>& files) {
  Session& session = workspace_.session;
  session.error.clear();
  const std::filesystem::path& first = files.front();
  const std::string extension = lowercase_extension(first);
  // With its recording, a MIDI file is a performance to calibrate from.
  if (is_midi_file(first) && std::ranges::none_of(files, has_sound_file_extension))
    return play_piece(workspace_, first);
  if (is_preset_file(first)) return choose_preset(workspace_, first);
  if (extension == ".scl") return session.edit([&](Draft& draft) { draft.tuning.choose(first); });
  if (extension == ".kbm") return session.edit([&](Draft& draft) { draft.tuning.load_keymap(first); });
  show("Calibrate");
  tabs_[shown_].view->open(files);
}

void Editor::ask_to_close(const Action& close) {
  const Action finish = [this, close] { settle_edits(workspace_, close); };
  std::string work = workspace_.rendering.is_running() ? "A sound file is still being written." : "";
  for (const Tab& tab : tabs_) {
    if (work.empty()) work = tab.view->work_in_progress();
  }
  if (work.empty()) return finish();
  workspace_.dialogs.open("Quit now?", Question{work, {{"Quit", "That work is lost", finish}}});
}

void Editor::update() {
  make_current();
  workspace_.session.is_dragging = ImGui::IsAnyMouseDown();
  workspace_.update();
  for (const Tab& tab : tabs_) workspace_.session.attempt([&] { tab.view->update(); });
}

bool Editor::fit_to(Surface surface) {
  make_current();
  const ImVec2 size(static_cast<float>(std::max(surface.width_px, 320)),
                    static_cast<float>(std::max(surface.height_px, 180)));
  const float natural =
      std::max(surface.display_scale, std::min(size.x / kRoomyWidth, size.y / kRoomyHeight));
  const float zoom = static_cast<float>(workspace_.settings.zoom_percent) / 100;
  const float scale = std::min({zoom * natural, size.x / kLeastWidth, size.y / kLeastHeight});
  pixels_per_point_ = scale;
  ImGui::GetIO().DisplaySize = {size.x / scale, size.y / scale};
  ImGui::GetIO().DisplayFramebufferScale = {scale, scale};
  if (std::abs(scale - font_scale_) <= 0.02F) return false;
  load_fonts(font_scale_ = scale);
  return true;
}

ImDrawData& Editor::draw(double elapsed_s) {
  make_current();
  ImGui::GetIO().DeltaTime = std::max(static_cast<float>(elapsed_s), 1e-4F);
  input_.feed(pixels_per_point_);
  ui_state_.landmarks.clear();
  ImGui::NewFrame();
  lay_out();
  ImGui::Render();
  return *ImGui::GetDrawData();
}

void Editor::lay_out() {
  const ImVec2 size = ImGui::GetIO().DisplaySize;
  ImGui::SetNextWindowPos({0, 0});
  ImGui::SetNextWindowSize(size);
  ImGui::PushStyleVar(ImGuiStyleVar_WindowPadding, {0, 0});
  ImGui::Begin("panel", nullptr,
               ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove | ImGuiWindowFlags_NoBackground |
                   ImGuiWindowFlags_NoBringToFrontOnFocus | ImGuiWindowFlags_NoScrollWithMouse);
  ImGui::PopStyleVar();
  Rect area = Rect{0, 0, std::floor(size.x), std::floor(size.y)}.inset(kMargin, 0);
  Rect top = area.cut_top(54);
  draw_tabs(top);
  draw_top_bar(workspace_, top);
  draw_status_line(workspace_, area.cut_bottom(30, 5).inset(0, 2));
  keyboard_.draw(workspace_,
                 area.cut_bottom(std::round(std::min(0.072F * area.width, 0.125F * size.y)), kGap));
  tabs_[shown_].view->draw(area);
  if (Action decision = workspace_.dialogs.draw()) workspace_.later(std::move(decision));
  ImGui::End();
}

void Editor::draw_tabs(Rect& bar) {
  const bool is_wide = bar.width >= 1240;
  const Rect name = bar.cut_left(is_wide ? 150 : 38, 4);
  draw_emblem({name.x + 18, name.centre().y});
  if (is_wide) draw_text({name.x + 46, name.centre().y}, "Aliquot", colour::kIvory, Font::kTitle);
  for (std::size_t index = 0; index < tabs_.size(); ++index) {
    const Rect tab =
        bar.cut_left(std::round(text_width(tabs_[index].name, Font::kStrong)) + (is_wide ? 34 : 22))
            .inset(0, 10);
    if (hot_area(tabs_[index].name, tab)) show(tabs_[index].name);
    tooltip(tabs_[index].tip + " (Ctrl+" + std::to_string(index + 1) + ")");
    const bool is_lit = index == shown_ || ImGui::IsItemHovered();
    draw_text(tab.centre(), tabs_[index].name, is_lit ? colour::kIvory : colour::kMuted, Font::kStrong,
              {0.5F, 0.5F});
    if (index != shown_) continue;
    ImGui::GetWindowDrawList()->AddRectFilled({tab.x + 10, tab.bottom() - 2},
                                              {tab.right() - 10, tab.bottom()}, colour::kBrass, 1);
  }
}

}  // namespace aliquot::panel
