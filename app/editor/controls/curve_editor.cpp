#include "app/editor/controls/curve_editor.h"

#include <algorithm>

#include "app/editor/ui/widgets.h"

namespace aliquot::panel {
namespace {

constexpr float kReach = 11;

ImVec2 handle_at(const Plot& plot, const Curve::value_type& point) {
  return plot.to_screen({static_cast<double>(point.first), point.second});
}

std::optional<int> handle_near(const Plot& plot, const Curve& curve, ImVec2 mouse) {
  std::optional<int> nearest;
  float least = kReach;
  for (const auto& point : curve) {
    const ImVec2 at = handle_at(plot, point);
    if (const float distance = std::hypot(at.x - mouse.x, at.y - mouse.y); distance < least) {
      least = distance;
      nearest = point.first;
    }
  }
  return nearest;
}

/// Moves the handle at `from` without passing its neighbours, and returns its new place.
int move_handle(Curve& curve, int from, Point to) {
  curve.erase(from);
  int place = static_cast<int>(std::lround(to.x));
  const auto above = curve.upper_bound(from);
  if (above != curve.end()) place = std::min(place, above->first - 1);
  if (above != curve.begin()) place = std::max(place, std::prev(above)->first + 1);
  curve[place] = std::round(100 * to.y) / 100;
  return place;
}

}  // namespace

std::optional<Curve> CurveEditor::edit(Plot& plot, const Curve& curve, const Curve& seed,
                                       const std::string& tip) {
  hot_area("Curve", plot.inside().inset(-kReach / 2, -kReach / 2));
  tooltip(tip + "\n\nClick to add a point, drag to move it, and right-click to remove it.");
  const ImGuiIO& io = ImGui::GetIO();
  const Curve& shown = curve.empty() ? seed : curve;
  const std::optional<int> hovered =
      ImGui::IsItemHovered() ? handle_near(plot, shown, io.MousePos) : std::nullopt;
  const Point pointed = plot.from_screen(io.MousePos);

  Curve edited = shown;
  if (!ImGui::IsItemActive()) dragged_.reset();
  if (ImGui::IsItemActivated()) {
    dragged_ = hovered ? *hovered : move_handle(edited, static_cast<int>(std::lround(pointed.x)), pointed);
  } else if (dragged_ && (io.MouseDelta.x != 0 || io.MouseDelta.y != 0)) {
    dragged_ = move_handle(edited, *dragged_, pointed);
  } else if (hovered && !curve.empty() && ImGui::IsItemClicked(ImGuiMouseButton_Right)) {
    edited.erase(*hovered);
  }

  for (const auto& point : edited) {
    const bool is_lit = point.first == (dragged_ ? dragged_ : hovered);
    ImGui::GetWindowDrawList()->AddCircleFilled(handle_at(plot, point), is_lit ? 7 : 5.5F,
                                                is_lit ? colour::kIvory : colour::kBrass);
  }
  return edited != shown ? std::optional(edited) : std::nullopt;
}

}  // namespace aliquot::panel
