#include <fmt/format.h>

#include <algorithm>

#include "app/editor/controls/names.h"
#include "app/editor/controls/parameter_controls.h"
#include "app/editor/views/voice_pages.h"

namespace aliquot::panel {

void PerKeyPage::draw(Workspace& workspace, Rect area) {
  if (!info(parameter_).suits(workspace.kind())) parameter_ = Parameter::kLevelDb;
  const Card card("##curves", area);
  for (bool is_first = true; const ParameterInfo& row : parameter_table()) {
    if (!row.per_key || !row.suits(workspace.kind())) continue;
    const std::string label = fmt::format(
        "{}{}###{}", row.label, workspace.draft().voicing.curve(row.id).empty() ? "" : " •", row.name);
    if (!std::exchange(is_first, false)) ImGui::SameLine(0, 6);
    if (remaining_area().width < text_width(label) + 2 * ImGui::GetStyle().FramePadding.x) ImGui::NewLine();
    if (button(label, std::string(row.help), chosen_if(row.id == parameter_))) parameter_ = row.id;
  }
  draw_curve(workspace, remaining_area());
}

void PerKeyPage::draw_curve(Workspace& workspace, Rect area) {
  const ParameterInfo& row = info(parameter_);
  const Curve curve = workspace.draft().voicing.curve(row.id);
  ImGui::SetCursorScreenPos(area.cut_bottom(kControlHeight, 8).min());
  std::optional<Curve> edited;
  if (button("Flatten", "Remove every point of this curve",
             disabled_if(curve.empty(), "This curve has no points.")))
    edited = Curve{};
  ImGui::SameLine();
  ImGui::AlignTextToFramePadding();
  const std::optional<int> key = editor_.dragged();
  paragraph(key ? note_label(*key) + ": " + value_text(row, evaluate(curve, *key, 0))
                : fmt::format("Click to add a point. The curve {} the slider's {}.",
                              row.taper == Taper::kRatio ? "multiplies" : "adds to",
                              value_text(row, workspace.draft().voicing.get(row.id))));

  const Axis keys = key_axis(workspace.kind());
  const bool is_logarithmic = row.taper == Taper::kRatio && row.minimum > 0;
  Plot plot(area, keys,
            {fmt::format("{} across the keys{}{}", row.label, row.unit.empty() ? "" : ", ",
                         row.unit == "x" ? "times" : row.unit),
             row.minimum, row.maximum, is_logarithmic ? Axis::Scale::kLogarithmic : Axis::Scale::kLinear});
  const std::vector<Point> points =
      sample(keys, [&](int x) { return evaluate(curve, x, row.default_value); });
  plot.line(points, colour::kBrass, "", 2);
  for (const Point& point : points) {
    if (!workspace.activity.key_down[static_cast<int>(point.x)]) continue;
    plot.line(std::array<Point, 2>{{{point.x, row.minimum}, {point.x, row.maximum}}},
              faded(colour::kVerdigris, 0.6F));
  }
  const Curve level{{static_cast<int>(keys.low), row.default_value},
                    {static_cast<int>(keys.high), row.default_value}};
  if (auto dragged = editor_.edit(plot, curve, level, std::string(row.help))) edited = std::move(dragged);
  if (edited)
    workspace.session.edit([&](Draft& draft) { draft.voicing.set_curve(row.id, *edited); }, "key curve");
}

}  // namespace aliquot::panel
