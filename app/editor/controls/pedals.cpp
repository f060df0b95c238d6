#include "app/editor/controls/pedals.h"

#include <array>

namespace aliquot::panel {

void draw_pedals(Workspace& workspace, Rect area) {
  struct Lever {
    Pedal pedal;
    std::uint8_t controller;
    const char *name, *tip;
  };
  static constexpr std::array<Lever, 3> kLevers = {{
      {Pedal::kSoft, 67, "Soft pedal", "Soft pedal. Click to latch it."},
      {Pedal::kSostenuto, 66, "Sostenuto pedal",
       "Sostenuto pedal: holds the notes that are down. Click to latch it."},
      {Pedal::kSustain, 64, "Sustain pedal", "Sustain pedal. Click to latch it, or hold the space bar."},
  }};
  const Disabled disabled(workspace.no_audio_reason());
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  draw_text({area.centre().x, area.bottom()}, "PEDALS", colour::kFaint, Font::kSmall, {0.5F, 1});
  area.cut_bottom(20);
  canvas.AddRectFilled(area.min(), {area.right(), area.y + 10}, colour::kControl, 3);
  const float width = area.width / kLevers.size();
  for (const Lever& lever : kLevers) {
    const Rect slot = area.cut_left(width);
    const float depth = workspace.activity.pedal_depth[static_cast<int>(lever.pedal)];
    if (hot_area(lever.name, slot))
      workspace.session.play({0xB0, lever.controller, static_cast<std::uint8_t>(depth > 0.5F ? 0 : 127)});
    tooltip(lever.tip);
    const ImU32 metal = mixed(mixed(colour::kCard, colour::kBrass, ImGui::IsItemHovered() ? 0.45F : 0.3F),
                              colour::kBrass, depth);
    const float x = slot.centre().x, toe_y = slot.bottom() - 18 + 8 * depth;
    canvas.AddQuadFilled({x - 4, slot.y + 8}, {x + 4, slot.y + 8}, {x + 9, toe_y}, {x - 9, toe_y}, metal);
    canvas.AddCircleFilled({x, toe_y}, 9, metal);
  }
}

void draw_guitar_switches(Workspace& workspace, Rect area) {
  struct Switch {
    std::uint8_t controller;
    const char *name, *tip;
  };
  static constexpr std::array<Switch, 5> kSwitches = {{
      {64, "Let ring",
       "Notes ring on after their keys are let go. The sustain pedal and the space bar do the same."},
      {67, "Palm mute", "The hand rests on the strings at the bridge. The soft pedal does the same."},
      {80, "Harmonics", "Keys that are harmonics of an open string play as such (controller 80)"},
      {68, "Legato", "The next note is a hammer-on or a pull-off (controller 68)"},
      {65, "Slide", "The next note slides from the last (controller 65)"},
  }};
  Session& session = workspace.session;
  const float top = area.centre().y - kControlHeight - 2;
  const auto place = [&](int index) {
    return column_of({area.x, index < 3 ? top : top + kControlHeight + 4, area.width, kControlHeight},
                     index % 3, 3, 4);
  };
  int index = 0;
  for (const Switch& each : kSwitches) {
    bool is_on = session.controller_value(each.controller) >= 64;
    // The engine's own state allows for an inverted pedal, and for a piece that is playing.
    if (each.controller == 64)
      is_on = workspace.activity.pedal_depth[static_cast<int>(Pedal::kSustain)] > 0.5F;
    const Disabled disabled(workspace.no_audio_reason());
    if (button_in(place(index++), each.name, each.tip, chosen_if(is_on)))
      session.play({0xB0, each.controller, static_cast<std::uint8_t>(is_on ? 0 : 127)});
  }
  const bool strums = session.parameter(Parameter::kStrum) != 0;
  if (button_in(place(index), "Strum##switch",
                "Strum held chords up and down. Voice has the direction and speed.", chosen_if(strums))) {
    session.set_parameter(Parameter::kStrum, strums ? 0 : info(Parameter::kStrum).parse("alternate"));
  }
}

}  // namespace aliquot::panel
