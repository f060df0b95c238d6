#include "app/editor/controls/instrument_list.h"

#include <utility>

#include "app/editor/controls/names.h"
#include "app/editor/state/actions.h"
#include "app/editor/state/file_actions.h"
#include "app/editor/ui/menus.h"

namespace aliquot::panel {
namespace {

bool is_played(const Workspace& workspace, const PresetSummary& preset) {
  return workspace.session.has_file() && preset.name == workspace.session.source();
}

const char* shelf_of(const PresetSummary& preset) {
  if (!preset.is_shipped) return "Your presets";
  return preset.kind == InstrumentKind::kPiano ? "Pianos" : "Guitars";
}

/// The user's presets, then the shipped pianos and guitars, each under a heading.
void draw_shelves(const Workspace& workspace, float indent,
                  const std::function<void(const PresetSummary&)>& draw_one) {
  std::string shelf;
  for (const bool is_shipped : {false, true}) {
    for (const PresetSummary& preset : workspace.presets) {
      if (preset.is_shipped != is_shipped) continue;
      if (std::exchange(shelf, shelf_of(preset)) != shelf_of(preset)) {
        const Rect line = take_strip(16);
        draw_text({line.x + indent, line.bottom() + 2}, shelf, colour::kMuted, Font::kSmall, {0, 1});
      }
      ImGui::PushID(preset.name.c_str());
      draw_one(preset);
      ImGui::PopID();
    }
  }
}

void choose_later(Workspace& workspace, const PresetSummary& preset) {
  workspace.later([&workspace, name = preset.name] { choose_preset(workspace, name); });
}

void draw_file_menu(Workspace& workspace, const std::filesystem::path& file, bool opens) {
  const Menu menu("file", opens);
  if (!menu) return;
  if (menu_item("Rename…")) workspace.later([&workspace, file] { ask_to_rename_preset(workspace, file); });
  if (menu_item("Show in folder")) workspace.later([&workspace, file] { show_in_folder(workspace, file); });
  if (menu_item("Delete", "Move it to the trash, from where it can be restored"))
    workspace.later([&workspace, file] { trash_preset(workspace, file); });
}

}  // namespace

std::string instrument_label(const Workspace& workspace) {
  for (const PresetSummary& preset : workspace.presets) {
    if (is_played(workspace, preset)) return preset_label(preset);
  }
  return workspace.session.title();
}

void draw_instrument_menu(Workspace& workspace, Rect box) {
  const bool is_edited = workspace.session.history.has_unsaved_edits();
  const Menu menu("Instrument", box, instrument_label(workspace) + (is_edited ? " *" : ""),
                  is_edited ? "The instrument being played. It has changes that are not saved."
                            : "The instrument being played");
  if (!menu) return;
  if (ImGui::IsWindowAppearing()) workspace.list_presets();
  draw_shelves(workspace, 0, [&](const PresetSummary& preset) {
    if (menu_item(preset_label(preset), preset.error.empty() ? preset.description : preset.error,
                  is_played(workspace, preset)))
      choose_later(workspace, preset);
  });
}

void InstrumentList::draw(Workspace& workspace, Rect area) {
  const Card card("##instruments", area);
  Rect inside = remaining_area();
  const Rect foot = inside.cut_bottom(kControlHeight, 8);
  {
    const Region list("presets", inside.inset(-7, 0));
    ImGui::PushStyleVar(ImGuiStyleVar_ItemSpacing, {8, 5});
    draw_shelves(workspace, 10, [&](const PresetSummary& preset) { draw_row(workspace, preset); });
    ImGui::PopStyleVar();
  }
  if (button_in(foot, "Open a preset…",
                "Play a preset from any folder. You can also drop it on the window.")) {
    browse(workspace, "Open a preset",
           {{}, is_preset_file, [&workspace](const auto& file) { choose_preset(workspace, file); }});
  }
}

void InstrumentList::draw_row(Workspace& workspace, const PresetSummary& preset) {
  const bool is_chosen = is_played(workspace, preset), is_broken = !preset.error.empty();
  const Rect row = remaining_area().cut_top(26), more = Rect(row).cut_right(28);
  bool opens_menu = false;
  if (!preset.is_shipped) {
    // First, so that it takes the mouse from the row that it lies on.
    opens_menu = hot_area("More for " + preset.name, more);
    tooltip("Rename, delete or show in its folder");
    ImGui::SetCursorScreenPos(row.min());
  }
  const std::string detail = std::string(is_broken ? "damaged" : "") + (preset.is_shipped ? "" : "       ");
  if (list_row(preset_label(preset), detail, is_chosen, is_broken ? preset.error : preset.description))
    choose_later(workspace, preset);
  const bool is_in_view =
      row.y >= ImGui::GetWindowPos().y && row.bottom() <= ImGui::GetWindowPos().y + ImGui::GetWindowHeight();
  if (is_chosen && std::exchange(scrolled_to_, preset.name) != preset.name && !is_in_view)
    ImGui::SetScrollHereY();
  if (preset.is_shipped) return;
  for (const float offset : {-5.0F, 0.0F, 5.0F}) {
    ImGui::GetWindowDrawList()->AddCircleFilled({more.centre().x + offset, more.centre().y}, 1.6F,
                                                colour::kMuted);
  }
  draw_file_menu(workspace, preset.file,
                 opens_menu || (ImGui::IsItemHovered() && ImGui::IsMouseReleased(ImGuiMouseButton_Right)));
}

}  // namespace aliquot::panel
