#include "app/editor/status_bars.h"

#include <fmt/core.h>

#include "app/base/clock.h"
#include "app/editor/state/actions.h"

namespace aliquot::panel {
namespace {

constexpr double kMessageS = 8;

}  // namespace

void draw_top_bar(Workspace& workspace, Rect area) {
  area = area.inset(0, (area.height - 32) / 2);
  if (workspace.host.draw_in_top_bar) workspace.host.draw_in_top_bar(area);

  const Rect light = area.cut_right(40, 8).inset(0, 7);
  if (hot_area("clip", light)) workspace.has_clipped = false;
  tooltip(
      "Lights when the limiter has had to hold a peak down: lower the volume under Voice. Click to clear "
      "it.");
  ImGui::GetWindowDrawList()->AddRectFilled(light.min(), light.max(),
                                            workspace.has_clipped ? colour::kAlarm : colour::kCard, 4);
  draw_text(light.centre(), "CLIP", workspace.has_clipped ? colour::kCase : colour::kFaint, Font::kSmall,
            {0.5F, 0.5F});

  Rect meters = area.cut_right(150, 18).inset(0, 9);
  hot_area("meters", meters);
  tooltip("Left and right peak levels, from −60 to 0 dBFS");
  draw_level_bar(meters.cut_top(5), workspace.meters.peaks[0]);
  draw_level_bar(meters.cut_bottom(5), workspace.meters.peaks[1]);

  ImGui::SetCursorScreenPos(area.cut_right(76).inset(0, 1.5F).min());
  if (button("Silence", "Stop every note and the MIDI file at once (Esc)", Look::kPlain, 76))
    workspace.silence();
  draw_text({area.right() - kGap, area.centre().y}, workspace.session.title(), colour::kBrass, Font::kBody,
            {1, 0.5F}, area.width - 2 * kGap);
}

void draw_status_line(Workspace& workspace, Rect area) {
  const float y = area.centre().y;

  const Rect load = area.cut_right(190, kGap);
  hot_area("load", load);
  tooltip("The share of one core that the sound takes, and how many audio blocks have come late");
  draw_text(
      {load.right(), y},
      fmt::format("CPU {:.0f}%   ·   Dropouts {}", 100 * workspace.meters.load, workspace.meters.dropouts),
      colour::kMuted, Font::kSmall, {1, 0.5F});

  if (workspace.host.draw_in_status_bar) workspace.host.draw_in_status_bar(area);

  std::string message;
  if (!workspace.session.messages.empty() &&
      steady_seconds() - workspace.session.messages.front().time_s < kMessageS) {
    message = as_sentence(workspace.session.messages.front().notice.text);
  }
  if (workspace.session.learning)
    message = fmt::format("Move a knob or slider on your keyboard to link it to “{}”. Esc cancels.",
                          info(*workspace.session.learning).label);
  draw_text({area.x, y}, message, colour::kIvory, Font::kSmall, {0, 0.5F}, area.width);
}

void draw_error(Workspace& workspace, Rect area) {
  if (workspace.session.error.empty()) return;
  ImGui::SetNextWindowPos({area.centre().x, area.bottom() - kGap}, ImGuiCond_Always, {0.5F, 1});
  ImGui::SetNextWindowSize({620, 0});
  ImGui::PushStyleColor(ImGuiCol_WindowBg, mixed(colour::kCard, colour::kFelt, 0.45F));
  ImGui::PushStyleColor(ImGuiCol_Border, colour::kAlarm);
  ImGui::Begin("error", nullptr,
               ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove | ImGuiWindowFlags_NoFocusOnAppearing);
  ImGui::PopStyleColor(2);
  paragraph(as_sentence(workspace.session.error), colour::kIvory);
  if (button("Dismiss", "The message stays in the list under Devices (Esc)")) workspace.session.error.clear();
  ImGui::End();
}

}  // namespace aliquot::panel
