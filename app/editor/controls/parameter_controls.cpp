#include "app/editor/controls/parameter_controls.h"

#include <fmt/core.h>
#include <imgui_stdlib.h>

#include <cmath>

#include "app/editor/ui/ui_state.h"

namespace aliquot::panel {
namespace {

/// A dragged value keeps no more digits than are worth saving.
double tidied(const ParameterInfo& row, double value) {
  const double steps = row.maximum - row.minimum > 20 ? 10 : 100;
  return std::round(value * steps) / steps + 0.0;
}

void draw_menu(Workspace& workspace, const ParameterInfo& row) {
  std::string& typed = ui_state().typed_value;
  if (!ImGui::BeginPopupContextItem(std::string(row.name).c_str())) return;
  paragraph(fmt::format("{}: {} {}", row.label, row.range_text(), row.unit), colour::kMuted, Font::kSmall);
  if (ImGui::IsWindowAppearing()) {
    typed = row.format(workspace.session.parameter(row.id));
    ImGui::SetKeyboardFocusHere();
  }
  ImGui::SetNextItemWidth(240);
  if (ImGui::InputText("##value", &typed,
                       ImGuiInputTextFlags_EnterReturnsTrue | ImGuiInputTextFlags_AutoSelectAll)) {
    workspace.session.attempt([&] { workspace.session.set_parameter(row.id, row.parse(typed)); });
    ImGui::CloseCurrentPopup();
  }
  tooltip("Type a value and press Enter");
  if (ImGui::MenuItem("Reset"))
    workspace.session.set_parameter(row.id, workspace.draft().base->voicing.get(row.id));
  tooltip("Return to the preset's own value");
  const bool is_learning = workspace.session.learning == row.id;
  if (ImGui::MenuItem(is_learning ? "Stop learning" : "MIDI learn")) {
    workspace.session.learning = is_learning ? std::nullopt : std::optional(row.id);
  }
  tooltip("The next knob or slider that you move on your keyboard will move this");
  if (const auto controller = workspace.session.controller_of(row.id)) {
    if (ImGui::MenuItem(fmt::format("Forget controller {}", *controller).c_str()))
      workspace.session.link_controller(row.id, std::nullopt);
    tooltip("Give the controller back to the instrument");
  }
  if (ImGui::IsKeyPressed(ImGui::GetKeyIndex(ImGuiKey_Escape))) ImGui::CloseCurrentPopup();
  ImGui::EndPopup();
}

std::string badge_of(const Workspace& workspace, const ParameterInfo& row) {
  if (workspace.session.learning == row.id) return "LEARNING";
  if (const auto controller = workspace.session.controller_of(row.id))
    return fmt::format("CC {}", *controller);
  return workspace.draft().voicing.curve(row.id).empty() ? "" : "PER KEY";
}

}  // namespace

std::string value_text(const ParameterInfo& row, double value) {
  if (row.taper == Taper::kChoice) return row.format(value);
  if (row.minimum == kOffDb && value == kOffDb) return "off";
  if (row.id == Parameter::kChannel && value == 0) return "all";
  const int decimals = row.taper == Taper::kInteger ? 0 : row.maximum - row.minimum > 20 ? 1 : 2;
  const std::string unit = row.unit == "x" ? "×" : row.unit.empty() ? "" : fmt::format(" {}", row.unit);
  return fmt::format("{}{:.{}f}{}", value < 0 ? "−" : "", std::abs(value), decimals, unit);
}

void draw_parameter(Workspace& workspace, const ParameterInfo& row) {
  const double value = workspace.session.parameter(row.id);
  const std::string name(row.name), label(row.label);
  const std::string tip = fmt::format("{}\n\n{}: {} {}\nRight-click to type a value or for MIDI learn.",
                                      row.help, name, row.range_text(), row.unit);
  ImGui::PushID(name.c_str());
  if (row.taper == Taper::kChoice) {
    const auto picked = picker(label, row.format(value), {row.choices.begin(), row.choices.end()}, tip);
    if (picked) workspace.session.set_parameter(row.id, static_cast<double>(*picked));
  } else {
    const double own = workspace.draft().base->voicing.get(row.id), rest = row.to_position(own);
    const auto moved =
        slider({label, value_text(row, value), row.to_position(value), rest, tip, badge_of(workspace, row)});
    if (moved)
      workspace.session.set_parameter(row.id, *moved == rest ? own : tidied(row, row.from_position(*moved)),
                                      name);
  }
  draw_menu(workspace, row);
  ImGui::PopID();
}

std::vector<const ParameterInfo*> rows_of_group(const Workspace& workspace, std::string_view group) {
  std::vector<const ParameterInfo*> rows;
  for (const ParameterInfo& row : parameter_table()) {
    if (row.group == group && row.suits(workspace.kind())) rows.push_back(&row);
  }
  return rows;
}

void draw_group(Workspace& workspace, std::string_view group) {
  for (const ParameterInfo* row : rows_of_group(workspace, group)) draw_parameter(workspace, *row);
}

}  // namespace aliquot::panel
