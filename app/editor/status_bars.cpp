#include "app/editor/status_bars.h"

#include <fmt/format.h>

#include "app/base/clock.h"
#include "app/editor/controls/instrument_list.h"
#include "app/editor/controls/parameter_controls.h"
#include "app/editor/state/file_actions.h"
#include "app/editor/ui/slider.h"

namespace aliquot::panel {
namespace {

constexpr double kMessageS = 8;

void draw_meters(Workspace& workspace, Rect area) {
  if (hot_area("Meters", area)) workspace.has_clipped = false;
  tooltip(
      "Left and right peak levels, from −60 to 0 dBFS. CLIP means that the limiter had to hold a peak down: "
      "lower the volume, and click here.");
  draw_text(area.min(), workspace.has_clipped ? "CLIP" : "Out",
            workspace.has_clipped ? colour::kAlarm : colour::kMuted, Font::kSmall, {0, 0});
  draw_level_bar(area.cut_bottom(4, 2), workspace.meters.peaks[1]);
  draw_level_bar(area.cut_bottom(4), workspace.meters.peaks[0]);
}

bool status_button(Rect& line, const std::string& label, const std::string& tip) {
  ImGui::PushFont(font(Font::kSmall));
  ImGui::PushStyleVar(ImGuiStyleVar_FramePadding, {10, 3});
  const float width = ImGui::CalcTextSize(label.c_str()).x + 20;
  ImGui::SetCursorScreenPos({line.cut_right(width, 6).x, line.centre().y - 10});
  const bool is_clicked = button(label, tip);
  ImGui::PopStyleVar();
  ImGui::PopFont();
  return is_clicked;
}

void draw_error(Workspace& workspace, Rect line) {
  const std::string text = as_sentence(workspace.session.error);
  ImGui::GetWindowDrawList()->AddRectFilled(line.min(), line.max(), colour::kFelt, 5);
  line = line.inset(6, 0);
  if (status_button(line, "Dismiss", "Clear this message (Esc)")) workspace.session.error.clear();
  const bool is_long = text_width(text) > line.width - 4 || text.find('\n') != std::string::npos;
  if (is_long && status_button(line, "Read it all", "Show the whole message"))
    workspace.dialogs.open("What went wrong", Question{text, {}});
  draw_text({line.x + 4, line.centre().y}, text, colour::kIvory, Font::kBody, {0, 0.5F}, line.width - 4);
}

}  // namespace

void draw_top_bar(Workspace& workspace, Rect area) {
  area = area.inset(0, std::floor((area.height - kControlHeight) / 2));
  area.height = kControlHeight;
  if (workspace.host.draw_in_top_bar) workspace.host.draw_in_top_bar(area);
  if (button_in(area.cut_right(70, kGap), "Silence", "Stop every note and the MIDI file at once (Esc)"))
    workspace.silence();
  const float spare = std::clamp(area.width - 400, 0.0F, 240.0F);
  draw_meters(workspace, area.cut_right(std::round(48 + spare / 4), kGap).inset(0, 1));
  {
    Rect place = area.cut_right(std::round(160 + spare / 4), 18);
    const Region volume("volume", {place.x, place.y - 2, place.width, Slider::kHeight});
    draw_volume(workspace);
  }
  draw_instrument_menu(workspace, area.cut_right(std::min(area.width - 4, 220.0F)));
}

void draw_status_line(Workspace& workspace, Rect area) {
  const Session& session = workspace.session;
  if (!session.error.empty()) return draw_error(workspace, area);
  const float y = area.centre().y;
  const std::string cost =
      fmt::format("CPU {:.0f}%  ·  Dropouts {}", 100 * workspace.meters.load, workspace.meters.dropouts);
  const Rect load = area.cut_right(std::max(140.0F, text_width(cost, Font::kSmall)), kGap);
  hot_area("Load", load);
  tooltip("The share of one core that the sound takes, and how many audio blocks have come late");
  draw_text({load.right(), y}, cost, colour::kMuted, Font::kSmall, {1, 0.5F});
  if (workspace.host.draw_in_status_bar) workspace.host.draw_in_status_bar(area);
  if (workspace.deleted &&
      status_button(area, "Undo delete", "Bring back " + workspace.deleted->original.filename().string())) {
    workspace.later([&workspace] { undo_deletion(workspace); });
  }

  std::string message;
  if (!session.messages.empty()) {
    const auto& [notice, time_s] = session.messages.front();
    if (!notice.is_error && steady_seconds() - time_s < kMessageS) message = as_sentence(notice.text);
  }
  if (session.learning) message = "Move a knob or slider on your keyboard. Esc cancels.";
  hot_area("Message", area);
  tooltip(message);
  draw_text({area.x, y}, message, colour::kIvory, Font::kSmall, {0, 0.5F}, area.width);
}

}  // namespace aliquot::panel
