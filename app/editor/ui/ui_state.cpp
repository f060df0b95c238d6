#include "app/editor/ui/ui_state.h"

#include <algorithm>

namespace aliquot::panel {

void mark(Landmark::Kind kind, const std::string& name, Rect area, bool is_cut) {
  // A window that is just appearing has not found its place yet.
  if (!ui_state().keeps_landmarks || name.find_first_not_of(' ') == std::string::npos ||
      ImGui::IsWindowAppearing())
    return;
  const ImDrawList& canvas = *ImGui::GetWindowDrawList();
  const ImVec2 low = canvas.GetClipRectMin(), high = canvas.GetClipRectMax();
  Rect seen{std::max(area.x, low.x), std::max(area.y, low.y)};
  seen.width = std::min(area.right(), high.x) - seen.x;
  seen.height = std::min(area.bottom(), high.y) - seen.y;
  if (seen.width <= 0 || seen.height <= 0) return;
  const bool can_scroll = ImGui::GetScrollMaxY() > 0;
  is_cut |= seen.width < area.width - 2 || (seen.height < area.height - 2 && !can_scroll);
  ui_state().landmarks.push_back(
      {kind, name.starts_with("##") ? name.substr(2) : name.substr(0, name.find("##")), seen, is_cut});
}

void mark_control(const std::string& name, bool is_cut) {
  const ImVec2 corner = ImGui::GetItemRectMin(), size = ImGui::GetItemRectSize();
  mark(ui_state().disabled_because.empty() ? Landmark::Kind::kControl : Landmark::Kind::kDisabledControl,
       name, {corner.x, corner.y, size.x, size.y}, is_cut);
}

}  // namespace aliquot::panel
