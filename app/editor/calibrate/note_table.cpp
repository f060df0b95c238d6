#include "app/editor/calibrate/note_table.h"

#include <fmt/format.h>

#include "app/editor/controls/keyboard_view.h"
#include "app/editor/ui/menus.h"

namespace aliquot::panel {
namespace {

void draw_key_menu(NoteSource& source) {
  const Menu menu("Key", remaining_area().cut_top(ImGui::GetFrameHeight()), note_label(source.key),
                  "The key that was heard; middle C is C4. Click to correct it.");
  for (int key = kLowestPianoKey; menu && key <= kHighestPianoKey; ++key) {
    if (!menu_item(note_label(key), "", key == source.key) || key == source.key) continue;
    source.key = key;
    source.string = 0;
    source.fret = -1;
  }
}

/// Says whether the row was clicked.
bool draw_row(Workbench::Note& note, bool is_selected, bool is_editable, bool shows_fit) {
  ImGui::TableNextRow();
  if (is_selected)
    ImGui::TableSetBgColor(ImGuiTableBgTarget_RowBg0, mixed(colour::kCard, colour::kBrass, 0.2F));
  ImGui::TableSetColumnIndex(1);
  const Rect cell = remaining_area().cut_top(ImGui::GetFrameHeight());
  const bool is_clicked = hot_area(note.source.name, cell);
  tooltip(note.source.name + "\nClick to select it for the decay plot and for listening.");
  draw_text({cell.x, cell.centre().y}, note.source.name, note.is_used ? colour::kIvory : colour::kFaint,
            Font::kBody, {0, 0.5F}, cell.width);

  {
    const Disabled disabled(!is_editable, "A calibration is running.");
    ImGui::TableSetColumnIndex(0);
    ImGui::Checkbox("##used", &note.is_used);
    tooltip("Whether to calibrate from this recording");
    ImGui::TableSetColumnIndex(2);
    draw_key_menu(note.source);
    ImGui::TableSetColumnIndex(3);
    static constexpr double kSoftest = 1, kLoudest = 127;
    ImGui::SetNextItemWidth(-1);
    ImGui::DragScalar("##velocity", ImGuiDataType_Double, &note.source.velocity, 0.5F, &kSoftest, &kLoudest,
                      "%.0f", ImGuiSliderFlags_AlwaysClamp);
    tooltip("Its MIDI velocity, from 1 to 127. Drag sideways, or double-click to type.");
  }

  ImGui::TableSetColumnIndex(4);
  ImGui::AlignTextToFramePadding();
  paragraph(note.fit && shows_fit ? fmt::format("{:.1f} dB", note.fit->error_db) : "–");
  tooltip("The mean difference between the auditory spectrograms of recording and model");
  return is_clicked;
}

}  // namespace

void draw_note_table(std::span<Workbench::Note> notes, std::size_t& selected, bool is_editable,
                     bool shows_fits) {
  ImGui::PushStyleVar(ImGuiStyleVar_CellPadding, {4, 2});
  if (ImGui::BeginTable("notes", 5, ImGuiTableFlags_ScrollY | ImGuiTableFlags_PadOuterX)) {
    ImGui::PushStyleVar(ImGuiStyleVar_FramePadding, {8, 2});
    ImGui::TableSetupScrollFreeze(0, 1);
    constexpr std::array<std::pair<const char*, float>, 5> kColumns = {
        {{"", 22}, {"Recording", 0}, {"Key", 64}, {"Velocity", 66}, {"Error", 54}}};
    for (const auto& [name, width] : kColumns) {
      ImGui::TableSetupColumn(
          name, width > 0 ? ImGuiTableColumnFlags_WidthFixed : ImGuiTableColumnFlags_WidthStretch, width);
    }
    ImGui::TableNextRow();
    for (const auto& [name, width] : kColumns) {
      ImGui::TableNextColumn();
      heading(name);
    }
    ImGuiListClipper visible;
    visible.Begin(static_cast<int>(notes.size()));
    while (visible.Step()) {
      for (auto row = static_cast<std::size_t>(visible.DisplayStart); std::cmp_less(row, visible.DisplayEnd);
           ++row) {
        ImGui::PushID(static_cast<int>(row));
        if (draw_row(notes[row], row == selected, is_editable, shows_fits)) selected = row;
        ImGui::PopID();
      }
    }
    ImGui::PopStyleVar();
    ImGui::EndTable();
  }
  ImGui::PopStyleVar();
}

}  // namespace aliquot::panel
