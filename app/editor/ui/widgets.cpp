#include "app/editor/ui/widgets.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "app/editor/ui/ui_state.h"

namespace aliquot::panel {
namespace {

constexpr double kTooltipDelayS = 0.5;
constexpr float kTooltipWidth = 340;
constexpr float kKnobRadius = 6;

Rect with_card_behind(Rect area) {
  ImGui::GetWindowDrawList()->AddRectFilled(area.min(), area.max(), colour::kCard, kRounding);
  return area;
}

void draw_slider(const Slider& state, Rect area, Rect track, bool is_lit) {
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  const float text_y = area.y + 9;
  const float value_width = ImGui::CalcTextSize(state.value_text.c_str()).x;
  draw_text({area.x, text_y}, state.label, colour::kIvory, Font::kBody, {0, 0.5F},
            area.width - value_width - 8);
  const bool is_at_rest = std::abs(state.position - state.rest_position) < 1e-6;
  draw_text({area.right(), text_y}, state.value_text, is_at_rest ? colour::kMuted : colour::kBrass,
            Font::kBody, {1, 0.5F});
  draw_text({area.right() - value_width - 10, text_y}, state.badge, colour::kVerdigris, Font::kSmall,
            {1, 0.5F});

  const float knob_x = track.x + track.width * static_cast<float>(state.position);
  const float rest_x = track.x + track.width * static_cast<float>(state.rest_position);
  canvas.AddRectFilled({area.x, track.y}, {area.right(), track.bottom()}, colour::kHovered, 2);
  canvas.AddRectFilled({std::min(knob_x, rest_x), track.y}, {std::max(knob_x, rest_x), track.bottom()},
                       colour::kBrass);
  canvas.AddCircleFilled({knob_x, track.centre().y}, kKnobRadius + (is_lit ? 1 : 0),
                         is_lit ? colour::kIvory : colour::kBrass);
}

}  // namespace

Region::Region(const std::string& id, Rect area, ImVec2 padding) {
  ImGui::SetCursorScreenPos(area.min());
  ImGui::PushStyleVar(ImGuiStyleVar_WindowPadding, padding);
  ImGui::BeginChild(id.c_str(), area.size(), false, ImGuiWindowFlags_AlwaysUseWindowPadding);
  ImGui::PopStyleVar();
}

Region::~Region() { ImGui::EndChild(); }

Card::Card(const std::string& title, Rect area) : Region(title, with_card_behind(area), {16, 12}) {
  if (!title.starts_with("##")) heading(title);
}

Rect remaining_area() {
  const ImVec2 at = ImGui::GetCursorScreenPos(), size = ImGui::GetContentRegionAvail();
  return {at.x, at.y, size.x, size.y};
}

Rect take_strip(float height) {
  const Rect strip = remaining_area().cut_top(height);
  ImGui::Dummy(strip.size());
  return strip;
}

bool hot_area(const std::string& id, Rect area) {
  ImGui::SetCursorScreenPos(area.min());
  return ImGui::InvisibleButton(id.c_str(), {std::max(area.width, 1.0F), std::max(area.height, 1.0F)});
}

void tooltip(const std::string& text) {
  double& still_since_s = ui_state().mouse_still_since_s;
  ImVec2& last_position = ui_state().mouse_position;
  if (!ImGui::IsItemHovered(ImGuiHoveredFlags_AllowWhenDisabled) || text.empty()) return;
  const ImVec2 position = ImGui::GetMousePos();
  if (position.x != last_position.x || position.y != last_position.y) still_since_s = ImGui::GetTime();
  last_position = position;
  if (ImGui::IsAnyMouseDown()) still_since_s = HUGE_VAL;  // No tooltip after a click, until the mouse moves.
  if (ImGui::GetTime() - still_since_s < kTooltipDelayS) return;
  ImGui::BeginTooltip();
  ImGui::PushTextWrapPos(kTooltipWidth);
  ImGui::TextUnformatted(text.c_str());
  ImGui::PopTextWrapPos();
  ImGui::EndTooltip();
}

void heading(const std::string& text) {
  std::string capitals = text;
  for (char& letter : capitals) letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  paragraph(capitals, colour::kMuted, Font::kSmall);
}

void paragraph(const std::string& text, ImU32 colour, Font face) {
  ImGui::PushFont(font(face));
  ImGui::PushStyleColor(ImGuiCol_Text, colour);
  ImGui::TextWrapped("%s", text.c_str());
  ImGui::PopStyleColor();
  ImGui::PopFont();
}

void draw_text(ImVec2 at, std::string text, ImU32 colour, Font face, ImVec2 anchor, float max_width) {
  ImGui::PushFont(font(face));
  if (ImGui::CalcTextSize(text.c_str()).x > max_width) {
    const char* end = nullptr;
    const float room = max_width - ImGui::CalcTextSize("…").x;
    ImGui::GetFont()->CalcTextSizeA(ImGui::GetFontSize(), room, 0, text.c_str(), nullptr, &end);
    text = std::string(text.c_str(), end) + "…";
  }
  const ImVec2 size = ImGui::CalcTextSize(text.c_str());
  ImGui::GetWindowDrawList()->AddText({at.x - anchor.x * size.x, at.y - anchor.y * size.y},
                                      ImGui::GetColorU32(colour), text.c_str());
  ImGui::PopFont();
}

bool button(const std::string& label, const std::string& tip, Look look, float width) {
  using namespace colour;
  const ImU32 fill = look == Look::kPrimary  ? kBrass
                     : look == Look::kChosen ? mixed(kCard, kBrass, 0.24F)
                                             : kControl;
  ImGui::PushStyleColor(ImGuiCol_Button, fill);
  ImGui::PushStyleColor(ImGuiCol_ButtonHovered, mixed(fill, kIvory, 0.12F));
  ImGui::PushStyleColor(ImGuiCol_ButtonActive, mixed(fill, kIvory, 0.2F));
  ImGui::PushStyleColor(ImGuiCol_Text, look == Look::kPrimary  ? kCase
                                       : look == Look::kChosen ? kBrass
                                                               : kIvory);
  ImGui::BeginDisabled(look == Look::kDisabled);
  const bool is_clicked = ImGui::Button(label.c_str(), {width < 0 ? remaining_area().width : width, 0});
  ImGui::EndDisabled();
  ImGui::PopStyleColor(4);
  tooltip(tip);
  return is_clicked;
}

bool list_row(const std::string& label, const std::string& detail, bool is_chosen, const std::string& tip) {
  const Rect row = remaining_area().cut_top(28);
  ImGui::PushStyleVar(ImGuiStyleVar_ItemSpacing, {0, 1});
  const bool is_clicked = hot_area(label, row);
  ImGui::PopStyleVar();
  if (!ImGui::IsItemVisible()) return false;
  if (is_chosen || ImGui::IsItemHovered()) {
    const ImU32 fill = is_chosen ? mixed(colour::kCard, colour::kBrass, 0.2F) : colour::kControl;
    ImGui::GetWindowDrawList()->AddRectFilled(row.min(), row.max(), fill, 5);
  }
  const float detail_width = std::min(row.width / 2, ImGui::CalcTextSize(detail.c_str()).x);
  draw_text({row.x + 10, row.centre().y}, label, is_chosen ? colour::kBrass : colour::kIvory, Font::kBody,
            {0, 0.5F}, row.width - 20 - detail_width);
  draw_text({row.right() - 10, row.centre().y}, detail, colour::kMuted, Font::kSmall, {1, 0.5F},
            detail_width);
  tooltip(tip);
  return is_clicked;
}

std::optional<std::size_t> picker(const std::string& label, const std::string& current,
                                  const std::vector<std::string>& items, const std::string& tip) {
  Rect box = remaining_area().cut_top(kControlHeight);
  if (!label.starts_with("##")) {
    const Rect caption = box.cut_left(
        std::max(std::min(0.5F * box.width, kLabelWidth), ImGui::CalcTextSize(label.c_str()).x + 12));
    draw_text({caption.x, caption.centre().y}, label, colour::kIvory);
  }
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  ImGui::SetCursorScreenPos(box.min());
  ImGui::SetNextItemWidth(box.width);
  std::optional<std::size_t> picked;
  if (ImGui::BeginCombo(("##" + label).c_str(), "",
                        ImGuiComboFlags_NoArrowButton | ImGuiComboFlags_HeightLarge)) {
    for (std::size_t i = 0; i < items.size(); ++i) {
      ImGui::PushID(static_cast<int>(i));
      if (ImGui::Selectable(items[i].c_str(), items[i] == current)) picked = i;
      if (items[i] == current) ImGui::SetItemDefaultFocus();
      ImGui::PopID();
    }
    ImGui::EndCombo();
  }
  tooltip(tip);
  draw_text({box.x + 10, box.centre().y}, current, colour::kIvory, Font::kBody, {0, 0.5F}, box.width - 36);
  const ImVec2 point{box.right() - 15, box.centre().y + 3};
  canvas.AddTriangleFilled({point.x - 4, point.y - 5}, {point.x + 4, point.y - 5}, point, colour::kMuted);
  return picked;
}

std::optional<double> slider(const Slider& state) {
  double& dragged_position = ui_state().dragged_position;
  bool& was_reset = ui_state().was_slider_reset;

  const Rect area = remaining_area().cut_top(Slider::kHeight);
  const Rect track{area.x + kKnobRadius + 1, area.y + 25, area.width - 2 * kKnobRadius - 2, 3};
  hot_area(state.label, area);
  const ImGuiIO& io = ImGui::GetIO();
  std::optional<double> moved;
  if (ImGui::IsItemActivated()) {
    const double clicked = (io.MousePos.x - track.x) / track.width;
    const bool is_on_knob = std::abs(clicked - state.position) * track.width <= kKnobRadius + 2;
    const bool jumps = !is_on_knob && io.MousePos.y > track.y - 8;
    was_reset = ImGui::IsMouseDoubleClicked(ImGuiMouseButton_Left);
    dragged_position = was_reset ? state.rest_position : jumps ? clicked : state.position;
    if (was_reset || jumps) moved = dragged_position;
  } else if (ImGui::IsItemActive() && io.MouseDelta.x != 0 && !was_reset) {
    moved = dragged_position += io.MouseDelta.x / track.width * (io.KeyShift ? 0.1 : 1);
  }
  draw_slider(state, area, track, ImGui::IsItemHovered() || ImGui::IsItemActive());
  tooltip(state.tip);
  if (moved) moved = std::clamp(*moved, 0.0, 1.0);
  return moved;
}

bool integer_slider(const std::string& label, int& value, int low, int high, int usual,
                    const std::string& unit, const std::string& tip) {
  const double span = high - low;
  const auto moved =
      slider({label, fmt::format("{} {}", value, unit), (value - low) / span, (usual - low) / span, tip});
  if (moved) value = low + static_cast<int>(std::lround(*moved * span));
  return moved.has_value();
}

float level_share(float amplitude, float floor_db) {
  return amplitude > 0 ? std::clamp(1 - 20 * std::log10(amplitude) / floor_db, 0.0F, 1.0F) : 0;
}

void draw_level_bar(Rect area, float amplitude) {
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  canvas.AddRectFilled(area.min(), area.max(), colour::kControl, 2);
  const Rect lit = area.cut_left(area.width * level_share(amplitude));
  if (lit.width >= 1)
    canvas.AddRectFilled(lit.min(), lit.max(), amplitude > 0.85F ? colour::kAlarm : colour::kBrass, 2);
}

std::string capitalised(std::string text) {
  if (!text.empty()) text[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
  return text;
}

std::string as_sentence(std::string message) {
  if (message.empty()) return message;
  const bool starts_with_file_name = message.find_first_of("./_") < message.find(' ');
  if (!starts_with_file_name) message = capitalised(message);
  return message.ends_with('.') || message.ends_with('?') ? message : message + '.';
}

std::string clock_text(double seconds) {
  const auto whole = static_cast<long>(std::max(seconds, 0.0));
  if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace aliquot::panel
