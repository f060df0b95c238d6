#include <algorithm>

#include "app/editor/controls/parameter_controls.h"
#include "app/editor/views/voice_pages.h"

namespace aliquot::panel {
namespace {

constexpr float kNarrowestColumn = 230;
constexpr float kLeastRowSpacing = 1, kEasyRowSpacing = 6;
constexpr std::array<std::string_view, 5> kGroupsWithPages = {"Tuning", "MIDI", "Output", "Equalizer",
                                                              "Room"};

struct PartsColumn {
  std::vector<ParameterRows> groups;

  /// The height of the cards with `spacing` between their rows.
  float height(float spacing) const {
    float sum = -kGap;
    for (const ParameterRows& rows : groups) sum += card_height(rows, spacing) + kGap;
    return sum;
  }
  static float card_height(const ParameterRows& rows, float spacing) {
    return Card::kFrameHeight + height_of(rows) + spacing * static_cast<float>(rows.size());
  }
};

std::vector<ParameterRows> part_groups(const Workspace& workspace) {
  std::vector<ParameterRows> groups;
  for (const ParameterInfo& row : parameter_table()) {
    if (std::ranges::count(kGroupsWithPages, row.group) > 0 || !row.suits(workspace.kind())) continue;
    if (groups.empty() || groups.back().front()->group != row.group) groups.emplace_back();
    groups.back().push_back(&row);
  }
  return groups;
}

/// Each group, from the tallest down, joins the shortest column. The table's order is then restored.
std::vector<PartsColumn> pack_groups(std::vector<ParameterRows> groups, std::size_t count) {
  std::vector<PartsColumn> columns(std::min(count, groups.size()));
  std::ranges::stable_sort(groups, std::greater(), height_of);
  for (const ParameterRows& rows : groups) {
    std::ranges::min_element(columns, {}, [](const PartsColumn& column) {
      return column.height(0);
    })->groups.push_back(rows);
  }
  for (PartsColumn& column : columns) std::ranges::sort(column.groups);
  std::ranges::sort(columns, {}, &PartsColumn::groups);
  return columns;
}

float tallest(const std::vector<PartsColumn>& columns, float spacing) {
  float height = 0;
  for (const PartsColumn& column : columns) height = std::max(height, column.height(spacing));
  return height;
}

}  // namespace

void draw_parts_page(Workspace& workspace, Rect area) {
  const std::vector<ParameterRows> groups = part_groups(workspace);
  // The fewest columns that fit, so that none is half empty.
  std::size_t count = 3;
  while (static_cast<float>(count + 1) * kNarrowestColumn <= area.width &&
         tallest(pack_groups(groups, count), kEasyRowSpacing) > area.height)
    ++count;
  const std::vector<PartsColumn> columns = pack_groups(groups, count);

  const Region scroller("parts", area);
  const Rect sheet = take_strip(std::max(area.height, tallest(columns, kLeastRowSpacing)));
  for (int index = 0; const PartsColumn& column : columns) {
    Rect place = column_of(sheet, index++, static_cast<int>(columns.size()));
    const float spacing = (sheet.height - column.height(0)) / (column.height(1) - column.height(0));
    for (const ParameterRows& rows : column.groups) {
      const float height =
          &rows == &column.groups.back() ? place.height : std::round(PartsColumn::card_height(rows, spacing));
      const Card card(std::string(rows.front()->group), place.cut_top(height, kGap));
      draw_rows(workspace, rows);
    }
  }
}

}  // namespace aliquot::panel
