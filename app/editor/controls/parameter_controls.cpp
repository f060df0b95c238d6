#include "app/editor/controls/parameter_controls.h"

#include <fmt/format.h>

#include <cmath>

#include "app/editor/controls/idle_parameters.h"
#include "app/editor/controls/names.h"
#include "app/editor/ui/menus.h"
#include "app/editor/ui/slider.h"
#include "app/editor/ui/ui_state.h"
#include "design/compile/compile_output.h"

namespace aliquot::panel {
namespace {

/// A value that a control shows and changes.
struct Binding {
  const ParameterInfo& row;
  std::string label, tip;
  double value = 0, usual = 0;
  bool can_learn = true;
  std::function<void(double, const std::string& gesture)> set;
};

/// A dragged value keeps no more digits than are worth saving.
double tidied(const ParameterInfo& row, double value) {
  const double steps = row.maximum - row.minimum > 20 ? 10 : 100;
  return std::round(value * steps) / steps + 0.0;
}

void draw_learning_items(Session& session, Parameter parameter) {
  const bool is_learning = session.learning == parameter;
  if (menu_item(is_learning ? "Stop learning" : "MIDI learn",
                "The next knob or slider that you move on your keyboard will move this")) {
    session.learning = is_learning ? std::nullopt : std::optional(parameter);
  }
  const auto controller = session.controller_of(parameter);
  if (controller && menu_item(fmt::format("Forget controller {}", *controller),
                              "Give the controller back to the instrument")) {
    session.link_controller(parameter, std::nullopt);
  }
}

void draw_context_menu(Session& session, const Binding& binding) {
  const Menu menu("context", ImGui::IsItemHovered() && ImGui::IsMouseReleased(ImGuiMouseButton_Right));
  if (!menu) return;
  const ParameterInfo& row = binding.row;
  std::string& typed = ui_state().typed_value;
  if (ImGui::IsWindowAppearing()) {
    typed = row.format(binding.value);
    ImGui::SetKeyboardFocusHere();
  }
  if (text_field("Value", typed, 240, "Type a value and press Enter")) {
    session.attempt([&] { binding.set(row.parse(typed), ""); });
    ImGui::CloseCurrentPopup();
  }
  paragraph(fmt::format("{} {}", row.range_text(), row.unit), colour::kMuted, Font::kSmall);
  if (menu_item("Reset", "Return to " + value_text(row, binding.usual))) binding.set(binding.usual, "");
  if (binding.can_learn) draw_learning_items(session, row.id);
}

std::string badge_of(const Session& session, const Binding& binding) {
  const Parameter parameter = binding.row.id;
  if (!binding.can_learn) return "";
  if (session.learning == parameter) return "LEARN";
  if (const auto controller = session.controller_of(parameter)) return fmt::format("CC {}", *controller);
  return session.draft().voicing.curve(parameter).empty() ? "" : "PER KEY";
}

void draw_binding(Session& session, const Binding& binding) {
  const ParameterInfo& row = binding.row;
  ImGui::PushID(std::string(row.name).c_str());
  if (row.taper == Taper::kChoice) {
    std::vector<std::string> labels;
    while (labels.size() < row.choices.size())
      labels.push_back(value_text(row, static_cast<double>(labels.size())));
    const auto picked = picker(binding.label, value_text(row, binding.value), labels, binding.tip);
    if (picked) binding.set(static_cast<double>(*picked), "");
  } else {
    const double rest = row.to_position(binding.usual);
    const auto moved = slider({.label = binding.label,
                               .value_text = value_text(row, binding.value),
                               .position = row.to_position(binding.value),
                               .rest_position = rest,
                               .tip = binding.tip,
                               .badge = badge_of(session, binding)});
    if (moved)
      binding.set(*moved == rest ? binding.usual : tidied(row, row.from_position(*moved)),
                  std::string(row.name));
  }
  draw_context_menu(session, binding);
  ImGui::PopID();
}

bool shapes_room(Parameter parameter) {
  return parameter >= Parameter::kRoomSize && parameter <= Parameter::kRoomBass;
}

}  // namespace

void draw_parameter(Workspace& workspace, Parameter parameter) {
  Session& session = workspace.session;
  const ParameterInfo& row = info(parameter);
  const Disabled disabled(why_idle(session.draft(), parameter));
  Binding binding{.row = row,
                  .label = std::string(row.label),
                  .tip = fmt::format("{}\n\n{}: {} {}\nRight-click to type a value or for MIDI learn.",
                                     row.help, row.name, row.range_text(), row.unit),
                  .value = session.parameter(parameter),
                  .usual = session.draft().base->voicing.get(parameter),
                  .can_learn = parameter != Parameter::kVolumeDb,
                  .set = [&](double value, const std::string& gesture) {
                    session.set_parameter(parameter, value, gesture);
                  }};
  if (shapes_room(parameter)) {
    // These show a named room's own values, and moving one makes a custom room that starts from them.
    binding.value = with_custom_room(session.draft().voicing).get(parameter);
    binding.set = [&](double value, const std::string& gesture) {
      session.edit(
          [&](Draft& draft) { (draft.voicing = with_custom_room(draft.voicing)).set(parameter, value); },
          gesture);
    };
  }
  draw_binding(session, binding);
}

void draw_volume(Workspace& workspace) {
  double& volume_db = workspace.session.player.volume_db;
  draw_binding(workspace.session,
               {.row = info(Parameter::kVolumeDb),
                .label = "Volume",
                .tip = "How loud Aliquot plays. It stays when you change instruments, and is saved in no "
                       "preset.\nRight-click to type a value or for MIDI learn.",
                .value = volume_db,
                .set = [&](double value, const std::string&) { volume_db = value; }});
}

ParameterRows rows_of_group(const Workspace& workspace, std::string_view group) {
  ParameterRows rows;
  for (const ParameterInfo& row : parameter_table()) {
    if (row.group == group && row.suits(workspace.kind())) rows.push_back(&row);
  }
  return rows;
}

float height_of(const ParameterRows& rows) {
  float height = 0;
  for (const ParameterInfo* row : rows)
    height += row->taper == Taper::kChoice ? kControlHeight : Slider::kHeight;
  return height;
}

void draw_rows(Workspace& workspace, const ParameterRows& rows) {
  const Spread spread(static_cast<int>(rows.size()), height_of(rows));
  for (const ParameterInfo* row : rows) draw_parameter(workspace, row->id);
}

}  // namespace aliquot::panel
