#include <fmt/format.h>

#include <algorithm>

#include "app/editor/controls/names.h"
#include "app/editor/controls/parameter_controls.h"
#include "app/editor/ui/menus.h"
#include "app/editor/views/voice_pages.h"
#include "design/base/text_file.h"
#include "design/compile/compile.h"

namespace aliquot::panel {
namespace {

void apply_fit(const KeyboardFitter& fitter, Session& session) {
  if (const Curve curve = fitter.velocity_curve(); !curve.empty())
    session.player.keyboard.velocity_curve = curve;
  if (const auto pedal = fitter.pedal()) {
    session.set_parameter(Parameter::kPedalLow, pedal->low);
    session.set_parameter(Parameter::kPedalHigh, pedal->high);
    session.set_parameter(Parameter::kPedalInvert, pedal->is_inverted ? 1 : 0);
  }
}

void draw_fitter(Session& session, Rect area) {
  const Card card("Fit my keyboard", area);
  Rect line = remaining_area().cut_top(kControlHeight + 8);
  const Rect buttons = line.cut_right(170, kGap).inset(0, 4);
  if (!session.fitter) {
    if (button_in(buttons, "Start listening", "Nothing changes until you apply the result", Look::kPrimary))
      session.fitter.emplace();
    const Region text("advice", line);
    return paragraph(
        "Play a few seconds, from your softest to your loudest. Press the sustain pedal fully and let it "
        "up.");
  }
  const KeyboardFitter& fitter = *session.fitter;
  const bool has_curve = !fitter.velocity_curve().empty();
  const auto pedal = fitter.pedal();
  const std::size_t notes = fitter.velocities().size();
  const char* advice = has_curve                             ? "enough for a curve"
                       : notes < KeyboardFitter::kLeastNotes ? "play some more, soft and loud"
                                                             : "too alike in strength";
  draw_text(line.min(), fmt::format("{}: {}", counted(notes, "note"), advice),
            has_curve ? colour::kVerdigris : colour::kIvory, Font::kBody, {0, 0});
  draw_text({line.x, line.bottom()},
            pedal ? fmt::format("Pedal: {} to {}, {}", pedal->low, pedal->high,
                                pedal->is_inverted ? "inverted" : "normal")
                  : "Pedal: not heard yet",
            pedal ? colour::kVerdigris : colour::kIvory, Font::kBody, {0, 1});
  const bool is_applied =
      button_in(column_of(buttons, 0, 2, 8), "Apply", "Use what has been heard. Let the pedal up first.",
                disabled_if(!has_curve && !pedal, "Too little has been heard yet.", Look::kPrimary));
  if (is_applied) apply_fit(fitter, session);
  if (button_in(column_of(buttons, 1, 2, 8), "Cancel", "Stop listening and change nothing") || is_applied)
    session.fitter.reset();
}

void draw_curve_buttons(Session& session, Rect line) {
  Curve& curve = session.player.keyboard.velocity_curve;
  for (const auto& [name, shape, tip] :
       {std::tuple("Light", Curve{{40, 58}, {84, 102}}, "Loud notes take less force"),
        {"Straight", Curve{}, "Play the velocities as they arrive"},
        {"Heavy", Curve{{52, 34}, {96, 80}}, "Loud notes take more force"}}) {
    if (button_in(line.cut_left(80, 8), name, tip, chosen_if(curve == shape))) curve = shape;
  }
  if (session.draft().velocity_curve.empty()) {
    draw_text({line.right(), line.centre().y}, "It stays when you change instruments.", colour::kMuted,
              Font::kBody, {1, 0.5F}, line.width);
  } else if (button_in(line.cut_right(210), "Remove the preset's curve",
                       "This preset holds a curve of its own, which acts after yours")) {
    session.edit([](Draft& draft) { draft.velocity_curve.clear(); });
  }
}

void draw_programs(Workspace& workspace, Rect area) {
  std::vector<std::string>& programs = workspace.session.player.programs;
  const Menu menu("programs", button_in(area, "Program changes…",
                                        "Choose instruments with your keyboard's program buttons",
                                        chosen_if(!programs.empty())));
  if (!menu) return;
  paragraph("Tick them in the order of their programs.", colour::kMuted, Font::kSmall);
  ImGui::Dummy({250, 0});
  std::vector<std::pair<std::string, std::string>> choices;
  for (const PresetSummary& preset : workspace.presets)
    choices.emplace_back(preset.name, preset_label(preset));
  for (const std::string& name : programs) {
    if (std::ranges::count(workspace.presets, name, &PresetSummary::name) == 0)
      choices.emplace_back(name, name);
  }
  for (const auto& [name, label] : choices) {
    const auto place = std::ranges::find(programs, name);
    const bool is_listed = place != programs.end();
    const std::string number = is_listed ? fmt::format(": program {}", place - programs.begin() + 1) : "";
    if (!menu_switch(fmt::format("{}{}###{}", label, number, name), is_listed)) continue;
    if (is_listed) {
      programs.erase(place);
    } else {
      programs.push_back(name);
    }
  }
}

}  // namespace

void TouchPage::draw(Workspace& workspace, Rect area) {
  {
    const Card card("MIDI", area.cut_left(std::round(std::max(270.0F, 0.26F * area.width)), kGap));
    Rect inside = remaining_area();
    const Rect foot = inside.cut_bottom(kControlHeight, 4);
    {
      const Region rows("rows", inside);
      draw_rows(workspace, rows_of_group(workspace, "MIDI"));
    }
    draw_programs(workspace, foot);
  }
  draw_fitter(workspace.session, area.cut_bottom(Card::kFrameHeight + kControlHeight + 10, kGap));
  draw_curve(workspace, area);
}

void TouchPage::draw_curve(Workspace& workspace, Rect area) {
  const Card card("##curve", area);
  Session& session = workspace.session;
  Rect inside = remaining_area();
  draw_curve_buttons(session, inside.cut_bottom(kControlHeight, 8));

  Curve& curve = session.player.keyboard.velocity_curve;
  const Axis received{"received", 1, 127};
  const auto trace = [&](const Curve& shape) {
    return sample(received, [&](int velocity) { return played_velocity(shape, velocity); });
  };
  Plot plot(inside, received, {"YOUR VELOCITY CURVE", 1, 127});
  if (const Curve& own = session.draft().velocity_curve; !own.empty()) {
    plot.line(trace(session.player.keyboard.followed_by(own)), colour::kMuted, "with the preset's curve");
  }
  plot.line(trace(curve), colour::kBrass, "", 2);
  std::vector<Point> heard;
  const auto add = [&](int velocity) {
    heard.push_back({static_cast<double>(velocity), played_velocity(curve, velocity)});
  };
  if (session.last_velocity) add(*session.last_velocity);
  if (session.fitter) std::ranges::for_each(session.fitter->velocities(), add);
  plot.dots(heard, colour::kVerdigris, "your notes", 4.5F);
  if (const auto dragged =
          editor_.edit(plot, curve, {{1, 1}, {127, 127}},
                       "How hard the instrument is played for each velocity that your keyboard sends."))
    curve = *dragged;
}

}  // namespace aliquot::panel
