#include "app/editor/ui/widgets.h"

#include <imgui_stdlib.h>

#include <algorithm>
#include <cmath>

#include "app/editor/ui/ui_state.h"

namespace aliquot::panel {
namespace {

constexpr double kTooltipDelayS = 0.5;
constexpr float kTooltipWidth = 340;

}  // namespace

Disabled::Disabled(const std::string& reason) : outer_reason_(ui_state().disabled_because) {
  if (outer_reason_.empty()) ui_state().disabled_because = reason;
  ImGui::BeginDisabled(!reason.empty());
}

Disabled::~Disabled() {
  ImGui::EndDisabled();
  ui_state().disabled_because = outer_reason_;
}

bool hot_area(const std::string& name, Rect area) {
  ImGui::SetCursorScreenPos(area.min());
  const bool is_clicked =
      ImGui::InvisibleButton(name.c_str(), {std::max(area.width, 1.0F), std::max(area.height, 1.0F)});
  mark_control(name);
  return is_clicked;
}

void tooltip(const std::string& text) {
  UiState& state = ui_state();
  const std::string& reason = state.disabled_because;
  if (!ImGui::IsItemHovered(ImGuiHoveredFlags_AllowWhenDisabled) || (text.empty() && reason.empty())) return;
  const ImVec2 position = ImGui::GetMousePos();
  if (position.x != state.mouse_position.x || position.y != state.mouse_position.y)
    state.mouse_still_since_s = ImGui::GetTime();
  state.mouse_position = position;
  if (ImGui::IsAnyMouseDown())
    state.mouse_still_since_s = HUGE_VAL;  // No tooltip after a click, until the mouse moves.
  if (reason.empty() && ImGui::GetTime() - state.mouse_still_since_s < kTooltipDelayS) return;
  ImGui::PushStyleVar(ImGuiStyleVar_Alpha, 1);
  ImGui::PushStyleVar(ImGuiStyleVar_ItemSpacing, {8, 8});
  ImGui::BeginTooltip();
  ImGui::PushTextWrapPos(kTooltipWidth);
  if (!reason.empty()) paragraph(reason, colour::kBrass);
  if (!text.empty()) paragraph(text, colour::kIvory);
  ImGui::PopTextWrapPos();
  ImGui::EndTooltip();
  ImGui::PopStyleVar(2);
}

bool button(const std::string& label, const std::string& tip, const Look& look, float width) {
  using namespace colour;
  const Disabled disabled(look.disabled_because);
  const Look::Fill style =
      look.fill == Look::kPrimary && !look.disabled_because.empty() ? Look::kPlain : look.fill;
  const ImU32 fill = style == Look::kPrimary  ? kBrass
                     : style == Look::kChosen ? mixed(kCard, kBrass, 0.24F)
                                              : kControl;
  ImGui::PushStyleColor(ImGuiCol_Button, fill);
  ImGui::PushStyleColor(ImGuiCol_ButtonHovered, mixed(fill, kIvory, 0.12F));
  ImGui::PushStyleColor(ImGuiCol_ButtonActive, mixed(fill, kIvory, 0.2F));
  ImGui::PushStyleColor(ImGuiCol_Text, style == Look::kPrimary  ? kCase
                                       : style == Look::kChosen ? kBrass
                                                                : kIvory);
  if (width < 0) width = remaining_area().width;
  // A button of a given width centres its label, and needs no padding at the sides.
  ImGui::PushStyleVar(ImGuiStyleVar_FramePadding,
                      {width > 0 ? 0 : ImGui::GetStyle().FramePadding.x, ImGui::GetStyle().FramePadding.y});
  const bool is_clicked = ImGui::Button(label.c_str(), {width, 0});
  ImGui::PopStyleVar();
  ImGui::PopStyleColor(4);
  mark_control(label, width > 0 && text_width(label) + 6 > width);
  tooltip(tip);
  return is_clicked;
}

bool button_in(Rect area, const std::string& label, const std::string& tip, const Look& look) {
  ImGui::SetCursorScreenPos(area.min());
  return button(label, tip, look, area.width);
}

bool list_row(const std::string& label, const std::string& detail, bool is_chosen, const std::string& tip) {
  const Rect row = remaining_area().cut_top(26);
  ImGui::PushStyleVar(ImGuiStyleVar_ItemSpacing, {0, 1});
  const bool is_clicked = hot_area(label, row);
  ImGui::PopStyleVar();
  if (!ImGui::IsItemVisible()) return false;
  if (is_chosen || ImGui::IsItemHovered()) {
    const ImU32 fill = is_chosen ? mixed(colour::kCard, colour::kBrass, 0.2F) : colour::kControl;
    ImGui::GetWindowDrawList()->AddRectFilled(row.min(), row.max(), fill, 5);
  }
  const float detail_width = std::min(row.width / 2, text_width(detail, Font::kSmall));
  draw_text({row.x + 10, row.centre().y}, label, is_chosen ? colour::kBrass : colour::kIvory, Font::kBody,
            {0, 0.5F}, row.width - 20 - detail_width);
  draw_text({row.right() - 10, row.centre().y}, detail, colour::kMuted, Font::kSmall, {1, 0.5F},
            detail_width);
  tooltip(tip);
  return is_clicked;
}

bool text_field(const std::string& name, std::string& text, float width, const std::string& tip) {
  ImGui::SetNextItemWidth(width);
  const bool is_entered = ImGui::InputText(
      ("##" + name).c_str(), &text, ImGuiInputTextFlags_EnterReturnsTrue | ImGuiInputTextFlags_AutoSelectAll);
  mark_control(ImGui::IsItemActive() && ImGui::GetIO().WantTextInput ? "Typing" : name);
  tooltip(tip);
  return is_entered;
}

void draw_bar(Rect area, float share, ImU32 fill) {
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  canvas.AddRectFilled(area.min(), area.max(), colour::kControl, 2);
  const Rect lit = area.cut_left(area.width * std::clamp(share, 0.0F, 1.0F));
  if (lit.width >= 1) canvas.AddRectFilled(lit.min(), lit.max(), fill, 2);
}

float level_share(float amplitude, float floor_db) {
  return amplitude > 0 ? std::clamp(1 - 20 * std::log10(amplitude) / floor_db, 0.0F, 1.0F) : 0;
}

void draw_level_bar(Rect area, float amplitude) {
  draw_bar(area, level_share(amplitude), amplitude > 0.85F ? colour::kAlarm : colour::kBrass);
}

}  // namespace aliquot::panel
