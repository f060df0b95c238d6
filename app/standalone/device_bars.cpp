#include "app/standalone/device_bars.h"

#include <fmt/core.h>

namespace aliquot::panel {

namespace fs = std::filesystem;

void toggle_recording(Workspace& workspace, Studio& studio, fs::path file) {
  Recorder& recorder = studio.stage().recorder();
  if (recorder.status().is_recording) {
    recorder.stop();
    workspace.session.tell({"recorded " + short_path(recorder.status().path)});
    return;
  }
  if (!studio.devices.output)
    throw std::runtime_error("Nothing can be recorded without an audio output: see Devices.");
  if (file.empty()) {
    fs::create_directories(workspace.settings.takes_folder);
    file = workspace.settings.takes_folder / (dated_name() + ".wav");
  }
  workspace.session.tell({"recording to " + short_path(recorder.start(file, studio.stage().rate_hz()))});
  workspace.has_clipped = false;
}

void draw_record_button(Workspace& workspace, Studio& studio, Rect& bar) {
  const Rect area = bar.cut_right(108, 14);
  const Recorder::Status& take = studio.take;
  if (hot_area("record", area)) workspace.later([&] { toggle_recording(workspace, studio); });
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

bool draw_device_status(const Studio& studio, Rect& line) {
  const float y = line.centre().y;
  const std::optional<AudioFormat>& output = studio.devices.output;
  const Rect device = line.cut_left(340, kGap);
  const bool is_clicked = hot_area("device", device);
  tooltip(output ? "The audio output and its buffering. Click for Devices."
                 : as_sentence(studio.devices.output_problem));
  const ImU32 light = output                     ? colour::kVerdigris
                      : studio.devices.has_tried ? colour::kAlarm
                                                 : colour::kFaint;
  ImGui::GetWindowDrawList()->AddCircleFilled({device.x + 4, y}, 3.5F, light);
  const std::string text =
      output ? fmt::format("{:.1f} ms   ·   {:g} kHz   ·   {}: {}", 1000 * output->latency_s,
                           output->rate_hz / 1000.0, output->api, output->device)
      : studio.devices.has_tried ? "No audio output: click here to see why"
                                 : "Opening the audio output…";
  draw_text({device.x + 14, y}, text, output ? colour::kMuted : light, Font::kSmall, {0, 0.5F},
            device.width - 14);

  return is_clicked;
}

}  // namespace aliquot::panel
