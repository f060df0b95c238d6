#include "app/editor/controls/view.h"

#include <fmt/format.h>

namespace aliquot::panel {

void draw_job(Job& job) {
  Rect line = remaining_area().cut_top(kControlHeight);
  const Rect cancel = line.cut_right(80, kGap);
  draw_text({line.x, line.y + 8}, capitalised(job.label()), colour::kIvory, Font::kBody, {0, 0.5F},
            line.width - 50);
  draw_text({line.right(), line.y + 8}, fmt::format("{:.0f}%", 100 * job.fraction()), colour::kMuted,
            Font::kBody, {1, 0.5F});
  draw_bar(line.cut_bottom(5), job.fraction(), colour::kBrass);
  ImGui::SetCursorScreenPos(cancel.min());
  if (button("Cancel", "Stop this work; nothing is changed", Look::kPlain, cancel.width)) job.cancel();
}

}  // namespace aliquot::panel
