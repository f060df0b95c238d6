#include <fmt/format.h>

#include "app/standalone/device_picker.h"
#include "app/standalone/studio_views.h"

namespace aliquot::panel {
namespace {

/// A menu of numbers, each named by `describe`.
void pick_number(const std::string& label, int& value, const std::vector<int>& choices,
                 const std::function<std::string(int)>& describe, const std::string& tip) {
  std::vector<std::string> names;
  for (const int choice : choices) names.push_back(describe(choice));
  if (const auto picked = picker(label, describe(value), names, tip)) value = choices[*picked];
}

void fact(const std::string& label, const std::string& value) {
  const Rect line = take_strip(18);
  draw_text(line.min(), label, colour::kMuted, Font::kBody, {0, 0});
  draw_text({line.x + kLabelWidth, line.y}, value, colour::kIvory, Font::kBody, {0, 0},
            line.width - kLabelWidth);
}

class DevicesView final : public View {
 public:
  DevicesView(Workspace& workspace, Studio& studio) : workspace_(workspace), studio_(studio) {}

  void on_shown() override { studio_.keeper().list_devices(); }

  void draw(Rect area) override {
    Rect top = area.cut_top(std::max(240.0F, std::round(0.5F * area.height)), kGap);
    draw_audio(column_of(top, 0, 2));
    top = column_of(top, 1, 2);
    draw_display(top.cut_bottom(Card::kFrameHeight + kControlHeight + 2, kGap));
    draw_midi(top);
    draw_audio_state(column_of(area, 0, 2));
    draw_log(column_of(area, 1, 2));
  }

 private:
  void draw_audio(Rect area) {
    const Card card("Audio output", area);
    AudioRequest& request = studio_.request.output;
    const std::optional<AudioFormat>& output = studio_.devices.output;
    const Spread spread(4, 4 * kControlHeight);
    pick_audio_device(studio_, request, Direction::kOutput);
    const bool is_jack = output && output->api == "jack";
    const bool is_fixed = output && output->has_fixed_block;
    int rate_hz = is_jack ? output->rate_hz : request.rate_hz,
        frames = is_fixed ? output->buffer_frames : request.buffer_frames;
    {
      const Disabled disabled(is_jack, "The JACK server sets its own.");
      pick_number(
          "Sample rate", is_jack ? rate_hz : request.rate_hz, {44100, 48000, 88200, 96000, 176400, 192000},
          [](int hz) { return fmt::format("{} Hz", hz); }, "Higher rates cost more CPU.");
    }
    {
      const Disabled disabled(is_fixed, "The JACK server sets its own.");
      pick_number(
          "Buffer", is_fixed ? frames : request.buffer_frames, {32, 64, 128, 256, 512, 1024, 2048},
          [&](int size) { return fmt::format("{} frames, {:.1f} ms", size, 1000.0 * size / rate_hz); },
          "Smaller answers sooner; larger is safer from dropouts.");
    }
    if (button("Look for devices again", "Refresh the list, after plugging something in", Look::kPlain, -1))
      on_shown();
  }

  void draw_audio_state(Rect area) {
    const Card card("Audio now", area);
    const std::optional<AudioFormat>& output = studio_.devices.output;
    if (!output) {
      paragraph(studio_.devices.has_tried ? as_sentence(studio_.devices.output_problem) : "Opening…",
                colour::kAlarm);
      paragraph(
          "Aliquot keeps trying. Start PulseAudio, PipeWire or JACK, or plug in a sound card. Voicing, "
          "calibrating "
          "and rendering work without one.");
      return;
    }
    const Spread spread(5, 5 * 18);
    fact("Device", system_label(output->api) + ": " + output->device);
    fact("Latency", fmt::format("{:.1f} ms, plus the device's own", 1000 * output->latency_s));
    fact("Format", fmt::format("{} Hz, {} frames", output->rate_hz, output->buffer_frames));
    fact("CPU load", fmt::format("{:.0f}% of one core", 100 * workspace_.meters.load));
    fact("Dropouts",
         workspace_.meters.dropouts == 0
             ? "None"
             : fmt::format("{}. If you hear clicks, choose a larger buffer.", workspace_.meters.dropouts));
  }

  void draw_midi(Rect area) {
    const Card card("MIDI input", area);
    std::string& filter = studio_.request.midi_port;
    std::vector<std::string> names = {"Every keyboard"};
    for (const MidiPort& port : studio_.devices.midi_ports) names.push_back(lasting_port_name(port.name));
    if (const auto picked = picker("Listen to", filter.empty() ? names[0] : filter, names,
                                   "Keyboards are picked up when they are plugged in")) {
      filter = *picked == 0 ? "" : names[*picked];
    }
    const Region list("ports", remaining_area());
    for (const MidiPort& port : studio_.devices.midi_ports) {
      const Rect line = take_strip(18);
      ImGui::GetWindowDrawList()->AddCircleFilled({line.x + 5, line.centre().y}, 4,
                                                  port.is_open ? colour::kVerdigris : colour::kHovered);
      draw_text({line.x + 18, line.centre().y}, system_label(port.api) + ": " + port.name,
                port.is_open ? colour::kIvory : colour::kMuted, Font::kBody, {0, 0.5F}, line.width - 18);
      tooltip(port.is_open ? "Listening" : "Not listening");
    }
    if (!studio_.devices.has_midi_system) {
      paragraph("Neither the ALSA sequencer nor JACK is running, so no MIDI keyboard can be heard.",
                colour::kAlarm);
    } else {
      if (std::ranges::none_of(studio_.devices.midi_ports, &MidiPort::is_keyboard))
        paragraph("No keyboard is plugged in.", colour::kIvory);
      paragraph("Other programs can connect to aliquot-midi:in.");
    }
    if (workspace_.session.last_velocity)
      fact("Last note", fmt::format("velocity {}", *workspace_.session.last_velocity));
  }

  void draw_display(Rect area) {
    const Card card("Display", area);
    pick_number(
        "Zoom", workspace_.settings.zoom_percent,
        {EditorSettings::kZoomSteps.begin(), EditorSettings::kZoomSteps.end()},
        [](int percent) { return fmt::format("{}%", percent); },
        "Larger or smaller controls, as far as the window has room (Ctrl and + or −)");
  }

  void draw_log(Rect area) {
    const Card card("What has happened", area);
    const Region log("log", remaining_area());
    for (const auto& [notice, time_s] : workspace_.session.messages) {
      paragraph(as_sentence(notice.text), notice.is_error ? colour::kAlarm : colour::kMuted);
    }
  }

  Workspace& workspace_;
  Studio& studio_;
};

}  // namespace

std::unique_ptr<View> make_devices_view(Workspace& workspace, Studio& studio) {
  return std::make_unique<DevicesView>(workspace, studio);
}

}  // namespace aliquot::panel
