#include "app/editor/ui/slider.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "app/editor/ui/ui_state.h"

namespace aliquot::panel {
namespace {

constexpr float kKnobRadius = 6;

void draw_slider(const Slider& state, Rect area, Rect track, bool is_lit) {
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  const float text_y = area.y + 9;
  const float value_width = ImGui::CalcTextSize(state.value_text.c_str()).x;
  draw_text(
      {area.x, text_y}, state.label, colour::kIvory, Font::kBody, {0, 0.5F},
      area.width - value_width - (state.badge.empty() ? 8 : 16 + text_width(state.badge, Font::kSmall)));
  const bool is_at_rest = std::abs(state.position - state.rest_position) < 1e-6;
  draw_text({area.right(), text_y}, state.value_text, is_at_rest ? colour::kMuted : colour::kBrass,
            Font::kBody, {1, 0.5F});
  draw_text({area.right() - value_width - 10, text_y}, state.badge, colour::kVerdigris, Font::kSmall,
            {1, 0.5F});

  const float knob_x = track.x + track.width * static_cast<float>(state.position);
  const float rest_x = track.x + track.width * static_cast<float>(state.rest_position);
  canvas.AddRectFilled({area.x, track.y}, {area.right(), track.bottom()},
                       ImGui::GetColorU32(colour::kHovered), 2);
  canvas.AddRectFilled({std::min(knob_x, rest_x), track.y}, {std::max(knob_x, rest_x), track.bottom()},
                       ImGui::GetColorU32(colour::kBrass));
  canvas.AddCircleFilled({knob_x, track.centre().y}, kKnobRadius + (is_lit ? 1 : 0),
                         ImGui::GetColorU32(is_lit ? colour::kIvory : colour::kBrass));
}

}  // namespace

std::optional<double> slider(const Slider& state) {
  double& dragged_position = ui_state().dragged_position;
  bool& was_reset = ui_state().was_slider_reset;

  const Rect area = remaining_area().cut_top(Slider::kHeight);
  const Rect track{area.x + kKnobRadius + 1, area.y + 25, area.width - 2 * kKnobRadius - 2, 3};
  hot_area(state.name.empty() ? state.label : state.name, area);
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
  const auto moved = slider({label, fmt::format("{}{} {}", value < 0 ? "−" : "", std::abs(value), unit),
                             (value - low) / span, (usual - low) / span, tip});
  if (moved) value = low + static_cast<int>(std::lround(*moved * span));
  return moved.has_value();
}

std::optional<double> position_bar(const std::string& title, double position_s, double length_s,
                                   std::optional<double>& dragged_s) {
  length_s = std::max(length_s, 1e-3);
  position_s = std::min(dragged_s.value_or(position_s), length_s);
  const auto moved = slider({.label = title,
                             .value_text = clock_text(position_s) + " / " + clock_text(length_s),
                             .position = position_s / length_s,
                             .tip = "Click or drag to go to another place",
                             .name = "Position"});
  if (moved) dragged_s = *moved * length_s;
  return ImGui::IsItemActive() ? std::nullopt : std::exchange(dragged_s, std::nullopt);
}

}  // namespace aliquot::panel
