#include "app/editor/ui/menus.h"

#include <algorithm>

#include "app/editor/ui/ui_state.h"

namespace aliquot::panel {

Menu::Menu(const std::string& name, bool opens) {
  if (opens) ImGui::OpenPopup(name.c_str());
  is_open_ = ImGui::BeginPopup(name.c_str());
  if (is_open_) enter();
}

Menu::Menu(const std::string& name, Rect box, const std::string& current, const std::string& tip)
    : is_combo_(true) {
  const std::string id = "##" + name;
  const bool is_enabled = ui_state().disabled_because.empty();
  mark(is_enabled ? Landmark::Kind::kControl : Landmark::Kind::kDisabledControl, name, box);
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  const bool is_lit = is_enabled && ImGui::IsWindowHovered() && box.contains(ImGui::GetMousePos());
  canvas.AddRectFilled(box.min(), box.max(), ImGui::GetColorU32(is_lit ? colour::kHovered : colour::kControl),
                       5);
  draw_text({box.x + 10, box.centre().y}, current, colour::kIvory, Font::kBody, {0, 0.5F}, box.width - 32);
  const ImVec2 point{box.right() - 13, box.centre().y + 3};
  canvas.AddTriangleFilled({point.x - 4, point.y - 5}, {point.x + 4, point.y - 5}, point,
                           ImGui::GetColorU32(colour::kMuted));

  ImGui::SetCursorScreenPos(box.min());
  ImGui::SetNextItemWidth(box.width);
  ImGui::PushStyleColor(ImGuiCol_FrameBg, 0U);
  ImGui::PushStyleColor(ImGuiCol_FrameBgHovered, 0U);
  ImGui::SetNextWindowSizeConstraints({box.width, 0}, {FLT_MAX, 0.8F * ImGui::GetIO().DisplaySize.y});
  is_open_ = ImGui::BeginCombo(id.c_str(), "", ImGuiComboFlags_NoArrowButton);
  ImGui::PopStyleColor(2);
  is_open_ ? enter() : tooltip(tip);
}

void Menu::enter() {
  ImGui::PushStyleVar(ImGuiStyleVar_ItemSpacing, {8, 8});
  if (was_escape_pressed()) ImGui::CloseCurrentPopup();
}

Menu::~Menu() {
  if (!is_open_) return;
  ImGui::PopStyleVar();
  is_combo_ ? ImGui::EndCombo() : ImGui::EndPopup();
}

bool menu_item(const std::string& label, const std::string& tip, bool is_chosen) {
  const bool is_clicked = ImGui::Selectable(label.c_str(), is_chosen);
  if (is_chosen) ImGui::SetItemDefaultFocus();
  mark_control(label);
  tooltip(tip);
  return is_clicked;
}

bool menu_switch(const std::string& label, bool is_on, const std::string& tip) {
  ImGui::PushStyleVar(ImGuiStyleVar_FramePadding, {2, 2});
  const bool is_clicked = ImGui::Checkbox(label.c_str(), &is_on);
  ImGui::PopStyleVar();
  mark_control(label);
  tooltip(tip);
  return is_clicked;
}

std::optional<std::size_t> picker(const std::string& label, const std::string& current,
                                  const std::vector<std::string>& items, const std::string& tip) {
  Rect box = remaining_area().cut_top(kControlHeight);
  if (!label.starts_with("##")) {
    const Rect caption =
        box.cut_left(std::max(std::min(0.36F * box.width, kLabelWidth), text_width(label) + 10));
    draw_text({caption.x, caption.centre().y}, label, colour::kIvory);
  }
  const Menu menu(label, box, current, tip);
  std::optional<std::size_t> picked;
  for (std::size_t i = 0; menu && i < items.size(); ++i) {
    ImGui::PushID(static_cast<int>(i));
    if (menu_item(items[i], "", items[i] == current)) picked = i;
    ImGui::PopID();
  }
  return picked;
}

bool is_any_menu_open() { return ImGui::IsPopupOpen("", ImGuiPopupFlags_AnyPopup); }

// Every ImGui version takes the key itself, since InputQueue maps each key to its own number.
bool was_escape_pressed() { return ImGui::IsKeyPressed(ImGuiKey_Escape, /*repeat=*/false); }

}  // namespace aliquot::panel
