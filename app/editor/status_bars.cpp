#include "app/editor/status_bars.h"

#include <fmt/core.h>

#include "app/editor/state/actions.h"
#include "app/media/clock.h"

namespace aliquot::panel {
namespace {

constexpr double kMessageS = 8;

void draw_record_button(Workspace& workspace, Rect area) {
  const Recorder::Status& take = workspace.take;
  if (hot_area("record", area)) workspace.later([&workspace] { toggle_recording(workspace); });
  tooltip(take.is_recording ? "End the take (Ctrl+R)" : "Record a take to a dated WAV file (Ctrl+R)");
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  const ImU32 fill = take.is_recording ? colour::kFelt : colour::kControl;
  canvas.AddRectFilled(area.min(), area.max(), mixed(fill, colour::kIvory, ImGui::IsItemHovered() ? 0.1F : 0),
                       area.height / 2);
  const ImVec2 mark{area.x + 20, area.centre().y};
  canvas.AddRectFilled({mark.x - 6, mark.y - 6}, {mark.x + 6, mark.y + 6},
                       take.is_recording ? colour::kIvory : colour::kAlarm, take.is_recording ? 2 : 6);
  draw_text({area.x + 36, mark.y}, take.is_recording ? clock_text(take.seconds) : "Record", colour::kIvory,
            Font::kStrong);
}

}  // namespace

void draw_recording_bar(Workspace& workspace, Rect area) {
  area = area.inset(0, (area.height - 32) / 2);
  draw_record_button(workspace, area.cut_right(108, 14));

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
}

bool draw_status_line(Workspace& workspace, Rect area) {
  const float y = area.centre().y;
  const std::optional<AudioFormat>& output = workspace.devices.output;
  const Rect load = area.cut_right(190, kGap);
  hot_area("load", load);
  tooltip("The share of one core that the sound takes, and how many audio blocks have come late");
  draw_text(
      {load.right(), y},
      fmt::format("CPU {:.0f}%   ·   Dropouts {}", 100 * workspace.meters.load, workspace.meters.dropouts),
      colour::kMuted, Font::kSmall, {1, 0.5F});

  const Rect device = area.cut_left(340, kGap);
  const bool is_clicked = hot_area("device", device);
  tooltip(output ? "The audio output and its buffering. Click for Devices."
                 : as_sentence(workspace.devices.output_problem));
  const ImU32 light = output                        ? colour::kVerdigris
                      : workspace.devices.has_tried ? colour::kAlarm
                                                    : colour::kFaint;
  ImGui::GetWindowDrawList()->AddCircleFilled({device.x + 4, y}, 3.5F, light);
  const std::string text =
      output ? fmt::format("{:.1f} ms   ·   {:g} kHz   ·   {}: {}", 1000 * output->latency_s,
                           output->rate_hz / 1000.0, output->api, output->device)
      : workspace.devices.has_tried ? "No audio output: click here to see why"
                                    : "Opening the audio output…";
  draw_text({device.x + 14, y}, text, output ? colour::kMuted : light, Font::kSmall, {0, 0.5F},
            device.width - 14);

  std::string message;
  if (!workspace.messages.empty() && steady_seconds() - workspace.messages.front().time_s < kMessageS) {
    message = as_sentence(workspace.messages.front().notice.text);
  }
  if (workspace.learning)
    message = fmt::format("Move a knob or slider on your keyboard to link it to “{}”. Esc cancels.",
                          info(*workspace.learning).label);
  draw_text({area.x, y}, message, colour::kIvory, Font::kSmall, {0, 0.5F}, area.width);
  return is_clicked;
}

void draw_error(Workspace& workspace, Rect area) {
  if (workspace.error.empty()) return;
  ImGui::SetNextWindowPos({area.centre().x, area.bottom() - kGap}, ImGuiCond_Always, {0.5F, 1});
  ImGui::SetNextWindowSize({620, 0});
  ImGui::PushStyleColor(ImGuiCol_WindowBg, mixed(colour::kCard, colour::kFelt, 0.45F));
  ImGui::PushStyleColor(ImGuiCol_Border, colour::kAlarm);
  ImGui::Begin("error", nullptr,
               ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove | ImGuiWindowFlags_NoFocusOnAppearing);
  ImGui::PopStyleColor(2);
  paragraph(as_sentence(workspace.error), colour::kIvory);
  if (button("Dismiss", "The message stays in the list under Devices (Esc)")) workspace.error.clear();
  ImGui::End();
}

}  // namespace aliquot::panel
