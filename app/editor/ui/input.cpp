#include "app/editor/ui/input.h"

#include <imgui.h>

#include <array>

namespace aliquot::panel {
namespace {

/// In the order of NamedKey.
constexpr std::array kNamedKeys = {
    ImGuiKey_Escape, ImGuiKey_Enter,      ImGuiKey_Tab,       ImGuiKey_Backspace, ImGuiKey_Insert,
    ImGuiKey_Delete, ImGuiKey_RightArrow, ImGuiKey_LeftArrow, ImGuiKey_DownArrow, ImGuiKey_UpArrow,
    ImGuiKey_PageUp, ImGuiKey_PageDown,   ImGuiKey_Home,      ImGuiKey_End};
constexpr std::array<std::pair<char, ImGuiKey>, 6> kShortcutKeys = {{{'a', ImGuiKey_A},
                                                                     {'c', ImGuiKey_C},
                                                                     {'v', ImGuiKey_V},
                                                                     {'x', ImGuiKey_X},
                                                                     {'y', ImGuiKey_Y},
                                                                     {'z', ImGuiKey_Z}}};

#if IMGUI_VERSION_NUM >= 18900
void set_mouse(float x, float y) { ImGui::GetIO().AddMousePosEvent(x, y); }
void set_button(int button, bool is_down) { ImGui::GetIO().AddMouseButtonEvent(button, is_down); }
void turn_wheel(MouseWheel wheel) { ImGui::GetIO().AddMouseWheelEvent(wheel.across, wheel.up); }
void set_key(ImGuiKey key, bool is_down) { ImGui::GetIO().AddKeyEvent(key, is_down); }
void set_modifiers(bool control, bool shift) {
  set_key(ImGuiMod_Ctrl, control);
  set_key(ImGuiMod_Shift, shift);
}
#else
void set_mouse(float x, float y) { ImGui::GetIO().MousePos = {x, y}; }
void set_button(int button, bool is_down) { ImGui::GetIO().MouseDown[button] = is_down; }
void turn_wheel(MouseWheel wheel) {
  ImGui::GetIO().MouseWheelH += wheel.across;
  ImGui::GetIO().MouseWheel += wheel.up;
}
void set_key(ImGuiKey key, bool is_down) {
  ImGui::GetIO().KeyMap[key] = key;
  ImGui::GetIO().KeysDown[key] = is_down;
}
void set_modifiers(bool control, bool shift) {
  ImGui::GetIO().KeyCtrl = control;
  ImGui::GetIO().KeyShift = shift;
}
#endif

/// Says whether the key edits text.
bool feed_key(const KeyStroke& stroke) {
  set_modifiers(stroke.with_control, stroke.with_shift);
  if (stroke.place >= kEscapeKey && stroke.place <= kEndKey) {
    set_key(kNamedKeys[stroke.place - kEscapeKey], stroke.is_down);
    return true;
  }
  for (const auto& [letter, key] : kShortcutKeys) {
    if (letter == stroke.letter) set_key(key, stroke.is_down);
  }
  return stroke.with_control;
}

void release_keys() {
  set_modifiers(false, false);
  for (const ImGuiKey key : kNamedKeys) set_key(key, false);
  for (const auto& [letter, key] : kShortcutKeys) set_key(key, false);
}

}  // namespace

void InputQueue::feed(float pixels_per_point) {
  const auto place_mouse = [&] {
    const auto* at = std::get_if<MouseMove>(&mouse_);
    at != nullptr ? set_mouse(at->x / pixels_per_point, at->y / pixels_per_point)
                  : set_mouse(-FLT_MAX, -FLT_MAX);
  };
  place_mouse();  // The scale may have changed under a still mouse.
  for (bool has_moved = false, has_typed = false; !events_.empty();) {
    const InputEvent event = events_.front();
    const auto* button = std::get_if<MouseButton>(&event);
    const auto* stroke = std::get_if<KeyStroke>(&event);
    // ImGui must first see where a drag ended, and the text before Enter.
    if ((button != nullptr && has_moved) || (stroke != nullptr && stroke->place >= kEscapeKey && has_typed))
      return;
    events_.pop_front();
    if (const auto* move = std::get_if<MouseMove>(&event)) {
      mouse_ = *move;
      has_moved = true;
      place_mouse();
    } else if (std::holds_alternative<MouseLeft>(event) && !ImGui::IsAnyMouseDown()) {
      mouse_ = MouseLeft{};
      place_mouse();
    } else if (const auto* wheel = std::get_if<MouseWheel>(&event)) {
      turn_wheel(*wheel);
    } else if (const auto* typed = std::get_if<TypedCharacter>(&event)) {
      ImGui::GetIO().AddInputCharacter(typed->code_point);
      has_typed = true;
    } else if (std::holds_alternative<FocusLost>(event)) {
      release_keys();
    } else if (button != nullptr && button->button >= 0 && button->button < ImGuiMouseButton_COUNT) {
      return set_button(button->button, button->is_down);
    } else if (stroke != nullptr && feed_key(*stroke)) {
      return;
    }
  }
}

}  // namespace aliquot::panel
