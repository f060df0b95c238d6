#pragma once

#include "app/editor/controls/keyboard_view.h"
#include "app/editor/controls/view.h"
#include "app/editor/ui/input.h"
#include "app/editor/ui/ui_state.h"

namespace aliquot::panel {

/// The size of the window's inside.
struct Surface {
  int width_px = 0, height_px = 0;
  float display_scale = 1;  ///< The desktop's own, in pixels a point.
};

/// Draws a session with an ImGui context of its own, which every call makes current. The owner has the
/// window, the renderer and the event loop, and for each frame calls handle(), update(), fit_to() and draw().
/// All editors of a process must be called one at a time, because ImGui's current context is shared.
class Editor {
 public:
  /// Views get at least this many points; a smaller window is drawn smaller.
  static constexpr int kLeastWidth = 1024, kLeastHeight = 600;

  struct Tab {
    std::string name, tip;
    std::unique_ptr<View> view;
  };

  explicit Editor(Session& session, EditorSettings settings = {});
  ~Editor();

  Workspace& workspace() { return workspace_; }
  void add_tab(Tab tab) { tabs_.push_back(std::move(tab)); }
  void show(const std::string& tab_name);
  void make_current() const { ImGui::SetCurrentContext(context_.get()); }

  void handle(const InputEvent& event);

  /// Whether more frames are needed soon, to work through the events.
  bool has_waiting_input() const { return !input_.is_empty(); }

  /// Finishes background work and runs what the last frame set off. The session's update() is the owner's
  /// job.
  void update();

  /// Says whether the fonts are new, in which case the renderer must load their texture again.
  bool fit_to(Surface surface);

  /// `elapsed_s` is the time since the last frame.
  ImDrawData& draw(double elapsed_s);

  /// From the next frame on, landmarks() lists what each frame has drawn, in points.
  void keep_landmarks() { ui_state_.keeps_landmarks = true; }
  const std::vector<Landmark>& landmarks() const { return ui_state_.landmarks; }
  float pixels_per_point() const { return pixels_per_point_; }

  /// Runs `close` once the user has agreed to lose, or has saved, whatever would be lost.
  void ask_to_close(const Action& close);

 private:
  void press(const KeyStroke& stroke);
  void escape();
  void step_zoom(int steps);
  void open(const std::vector<std::filesystem::path>& files);
  void lay_out();
  void draw_tabs(Rect& bar);

  std::unique_ptr<ImGuiContext, void (*)(ImGuiContext*)> context_;
  UiState ui_state_;
  InputQueue input_;
  float pixels_per_point_ = 1, font_scale_ = 0;

  Workspace workspace_;
  std::vector<Tab> tabs_;
  KeyboardView keyboard_;
  std::size_t shown_ = 0;
};

}  // namespace aliquot::panel
