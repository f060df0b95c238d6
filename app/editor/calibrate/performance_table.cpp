#include "app/editor/calibrate/performance_table.h"

#include <fmt/format.h>

#include <algorithm>

#include "app/editor/ui/widgets.h"

namespace aliquot::panel {
namespace {

constexpr float kPerformanceRowHeight = 26;

void draw_alignment(const std::string& name, const Calibration& result) {
  const auto found = std::ranges::find(result.performances, name, &CalibratedPerformance::name);
  if (found == result.performances.end()) {
    paragraph("not used", colour::kBrass);
    return tooltip(
        "It was not part of this calibration. If it was skipped, the reason is under the verdict.");
  }
  paragraph(fmt::format("{:+.2f} s", found->offset_s));
  tooltip(fmt::format(
      "Where the MIDI file starts in the recording. Their clocks differ by {:.0f} parts in a million.",
      1e6 * found->drift));
}

void draw_performance(Workbench::Performance& performance, bool is_editable, const Calibration* result) {
  const PerformanceSource& source = performance.source;
  ImGui::TableNextColumn();
  {
    const Disabled disabled(!is_editable, "A calibration is running.");
    ImGui::Checkbox("##used", &performance.is_used);
    tooltip("Whether to calibrate from this performance");
  }
  ImGui::TableNextColumn();
  const Rect cell = remaining_area().cut_top(ImGui::GetFrameHeight());
  hot_area(source.name, cell);
  tooltip(source.name);
  draw_text({cell.x, cell.centre().y}, source.name, performance.is_used ? colour::kIvory : colour::kFaint,
            Font::kBody, {0, 0.5F}, cell.width);
  const auto seconds = static_cast<int>(source.messages.empty() ? 0 : source.messages.back().time_s);
  for (const std::string& text :
       {fmt::format("{}:{:02}", seconds / 60, seconds % 60), std::to_string(performance.notes)}) {
    ImGui::TableNextColumn();
    ImGui::AlignTextToFramePadding();
    paragraph(text);
  }
  ImGui::TableNextColumn();
  ImGui::AlignTextToFramePadding();
  result != nullptr ? draw_alignment(source.name, *result) : paragraph("–");
}

}  // namespace

float performance_table_height(std::size_t rows) {
  return kPerformanceRowHeight * static_cast<float>(rows + 1);
}

void draw_performance_table(std::span<Workbench::Performance> performances, bool is_editable,
                            const Calibration* result) {
  ImGui::PushStyleVar(ImGuiStyleVar_CellPadding, {4, 2});
  if (ImGui::BeginTable("performances", 5, ImGuiTableFlags_ScrollY | ImGuiTableFlags_PadOuterX)) {
    ImGui::PushStyleVar(ImGuiStyleVar_FramePadding, {8, 2});
    ImGui::TableSetupScrollFreeze(0, 1);
    constexpr std::array<std::pair<const char*, float>, 5> kColumns = {
        {{"", 22}, {"Performance", 0}, {"Length", 54}, {"Notes", 48}, {"Offset", 70}}};
    for (const auto& [name, width] : kColumns)
      ImGui::TableSetupColumn(
          name, width > 0 ? ImGuiTableColumnFlags_WidthFixed : ImGuiTableColumnFlags_WidthStretch, width);
    for (const auto& [name, width] : kColumns) {
      ImGui::TableNextColumn();
      heading(name);
    }
    for (Workbench::Performance& performance : performances) {
      ImGui::PushID(&performance);
      draw_performance(performance, is_editable, result);
      ImGui::PopID();
    }
    ImGui::PopStyleVar();
    ImGui::EndTable();
  }
  ImGui::PopStyleVar();
}

}  // namespace aliquot::panel
