#include "app/editor/views/voice_pages.h"

#include <fmt/core.h>

#include <algorithm>

#include "app/editor/controls/keyboard_view.h"
#include "app/editor/controls/parameter_controls.h"
#include "app/editor/state/actions.h"
#include "design/base/text_file.h"
#include "design/compile/compile.h"
#include "design/compile/keyboard.h"

namespace aliquot::panel {
namespace {

Axis key_axis(InstrumentKind kind) {
  if (kind == InstrumentKind::kGuitar) return {"", kLowestGuitarKey, kHighestGuitarKey, Axis::Scale::kKeys};
  return {"", kLowestPianoKey, kHighestPianoKey, Axis::Scale::kKeys};
}

template <typename Function>
std::vector<Point> sample(const Axis& axis, Function function) {
  std::vector<Point> points;
  for (auto x = static_cast<int>(axis.low); x <= axis.high; ++x)
    points.push_back({static_cast<double>(x), function(x)});
  return points;
}

/// Cuts a line for a small button off the foot of the current region, and returns what is left above it.
Rect leave_foot() {
  Rect area = remaining_area();
  ImGui::SetCursorScreenPos(area.cut_bottom(kControlHeight, 8).min());
  return area;
}

void draw_scala_files(Workspace& workspace) {
  const float width = (remaining_area().width - 8) / 2;
  if (button("Scala scale…", "Tune to a .scl file", Look::kPlain, width)) {
    browse(workspace, "Open a Scala scale",
           {{}, with_extension({".scl"}), [&workspace](const auto& file) {
              workspace.session.edit([&](Draft& draft) { draft.tuning.choose(file); });
            }});
  }
  ImGui::SameLine();
  if (!workspace.draft().tuning.keymap.empty()) {
    if (button("Drop the keymap", "Lay the scale on the keys in the usual way", Look::kChosen, width)) {
      workspace.session.edit([](Draft& draft) { draft.tuning.keymap.clear(); });
    }
  } else if (button("Keymap…", "Lay the scale on the keys by a .kbm file", Look::kPlain, width)) {
    browse(workspace, "Open a Scala keymap",
           {{}, with_extension({".kbm"}), [&workspace](const auto& file) {
              workspace.session.edit([&](Draft& draft) { draft.tuning.load_keymap(file); });
            }});
  }
}

void apply_fit(const KeyboardFitter& fitter, Session& session) {
  if (const Curve curve = fitter.velocity_curve(); !curve.empty())
    session.player.keyboard.velocity_curve = curve;
  if (const auto pedal = fitter.pedal()) {
    session.set_parameter(Parameter::kPedalLow, pedal->low);
    session.set_parameter(Parameter::kPedalHigh, pedal->high);
    session.set_parameter(Parameter::kPedalInvert, pedal->is_inverted ? 1 : 0);
  }
}

void draw_fitter(Workspace& workspace, Rect area) {
  const Card card("Fit my keyboard", area);
  paragraph(
      "Play a few seconds, from your softest to your loudest. Press the sustain pedal fully and let it up.");
  paragraph("The curve, channel and pedal settings stay with you when you change instruments.");
  if (!workspace.session.fitter) {
    if (button("Start listening", "Nothing changes until you apply the result", Look::kPrimary, -1))
      workspace.session.fitter.emplace();
    return;
  }
  const KeyboardFitter& fitter = *workspace.session.fitter;
  const bool has_curve = !fitter.velocity_curve().empty();
  const auto pedal = fitter.pedal();
  const std::size_t notes = fitter.velocities().size();
  const char* advice = has_curve                             ? "enough for a curve"
                       : notes < KeyboardFitter::kLeastNotes ? "play some more"
                                                             : "too alike in strength";
  paragraph(fmt::format("{}: {}", counted(notes, "note"), advice),
            has_curve ? colour::kVerdigris : colour::kIvory);
  paragraph(pedal ? fmt::format("Pedal: {} to {}, {}", pedal->low, pedal->high,
                                pedal->is_inverted ? "inverted" : "normal")
                  : "Pedal: not heard yet",
            pedal ? colour::kVerdigris : colour::kIvory);
  const bool is_applied = button("Apply", "Use what has been heard. Let the pedal up first.",
                                 enabled_if(has_curve || pedal, Look::kPrimary));
  if (is_applied) apply_fit(fitter, workspace.session);
  ImGui::SameLine();
  if (button("Cancel", "Stop listening and change nothing") || is_applied) workspace.session.fitter.reset();
}

}  // namespace

void PerKeyPage::draw(Workspace& workspace, Rect area) {
  if (!info(parameter_).suits(workspace.kind())) parameter_ = Parameter::kLevelDb;
  {
    const Card card("Curve", area.cut_left(250, kGap));
    for (const ParameterInfo& row : parameter_table()) {
      if (!row.per_key || !row.suits(workspace.kind())) continue;
      const char* detail = workspace.draft().voicing.curve(row.id).empty() ? "" : "shaped";
      if (list_row(std::string(row.label), detail, row.id == parameter_, std::string(row.help)))
        parameter_ = row.id;
    }
  }
  draw_curve(workspace, area);
}

void PerKeyPage::draw_curve(Workspace& workspace, Rect area) {
  const ParameterInfo& row = info(parameter_);
  const Card card(fmt::format("{} across the keys", row.label), area);
  const Curve curve = workspace.draft().voicing.curve(row.id);
  const Rect plot_area = leave_foot();
  std::optional<Curve> edited;
  if (button("Flatten", "Remove every point of this curve", enabled_if(!curve.empty()))) edited = Curve{};
  ImGui::SameLine();
  ImGui::AlignTextToFramePadding();
  const std::optional<int> key = editor_.dragged();
  paragraph(key ? note_label(*key) + ": " + value_text(row, evaluate(curve, *key, 0))
                : fmt::format("Click to add a point. The curve {} the slider's {}.",
                              row.taper == Taper::kRatio ? "multiplies" : "adds to",
                              value_text(row, workspace.draft().voicing.get(row.id))));

  const Axis keys = key_axis(workspace.kind());
  const bool is_logarithmic = row.taper == Taper::kRatio && row.minimum > 0;
  Plot plot(plot_area, keys,
            {row.unit == "x" ? "times" : std::string(row.unit), row.minimum, row.maximum,
             is_logarithmic ? Axis::Scale::kLogarithmic : Axis::Scale::kLinear});
  const std::vector<Point> points =
      sample(keys, [&](int x) { return evaluate(curve, x, row.default_value); });
  plot.line(points, colour::kBrass, "", 2);
  for (const Point& point : points) {
    if (!workspace.activity.key_down[static_cast<int>(point.x)]) continue;
    plot.line(std::array<Point, 2>{{{point.x, row.minimum}, {point.x, row.maximum}}},
              faded(colour::kVerdigris, 0.6F));
  }
  const Curve level{{static_cast<int>(keys.low), row.default_value},
                    {static_cast<int>(keys.high), row.default_value}};
  if (auto dragged = editor_.edit(plot, curve, level, std::string(row.help))) edited = std::move(dragged);
  if (edited)
    workspace.session.edit([&](Draft& draft) { draft.voicing.set_curve(row.id, *edited); }, "key curve");
}

void TuningPage::follow(const Draft& draft) {
  if (plotted_ == draft) return;
  plotted_ = draft;
  cents_.clear();
  KeyValues recorded{}, inharmonicity{};
  if (draft.base->kind == InstrumentKind::kPiano) {
    for (int key = kLowestPianoKey; key <= kHighestPianoKey; ++key) {
      recorded[key] = recorded_hz(draft.base->piano, key);
      inharmonicity[key] =
          inharmonicity_at(draft.base->piano, key) * draft.voicing.get(Parameter::kStiffness, key);
    }
  }
  const KeyValues tuned_hz = tune_keys(draft.tuning, draft.voicing, recorded, inharmonicity);
  cents_ = sample(key_axis(draft.base->kind),
                  [&](int key) { return 1200 * std::log2(tuned_hz[key] / 440) - 100 * (key - 69); });
  std::erase_if(cents_, [](Point point) { return !std::isfinite(point.y); });
}

void TuningPage::draw(Workspace& workspace, Rect area) {
  const auto draw_rows = [&workspace](bool of_neck) {
    for (const ParameterInfo* row : rows_of_group(workspace, "Tuning")) {
      if (row->suits(InstrumentKind::kPiano) != of_neck) draw_parameter(workspace, *row);
    }
  };
  {
    const Card card("Tuning", area.cut_left(340, kGap));
    const std::vector<std::string_view> names = tuning_names();
    const auto picked =
        picker("Temperament", workspace.draft().tuning.name, {names.begin(), names.end()},
               "Concert stretches the octaves as a tuner would, equal does not, and recorded keeps the "
               "measured instrument's pitches. The rest are historical.");
    if (picked)
      workspace.session.edit([&](Draft& draft) { draft.tuning.choose(std::string(names[*picked])); });
    draw_scala_files(workspace);
    draw_rows(/*of_neck=*/false);
  }
  if (workspace.kind() == InstrumentKind::kGuitar) {
    const Card card("Strings and capo", area.cut_left(320, kGap));
    draw_rows(/*of_neck=*/true);
  }
  const Card card("Each key's first partial", area);
  workspace.session.attempt([&] { follow(workspace.draft()); });
  double reach_cents = 20;
  for (const Point& point : cents_) reach_cents = std::max(reach_cents, 1.1 * std::abs(point.y));
  Plot plot(remaining_area(), key_axis(workspace.kind()),
            {"Cents from equal temperament at 440 Hz", -reach_cents, reach_cents});
  plot.line(cents_, faded(colour::kBrass, 0.35F));
  plot.dots(cents_, colour::kBrass);
}

void TouchPage::draw(Workspace& workspace, Rect area) {
  draw_fitter(workspace, area.cut_right(300, kGap));
  {
    const Card card("MIDI", area.cut_right(320, kGap));
    draw_group(workspace, "MIDI");
  }
  draw_curve(workspace, area);
}

void TouchPage::draw_curve(Workspace& workspace, Rect area) {
  const Card card("Velocity curve", area);
  const Curve curve = workspace.session.player.keyboard.velocity_curve;
  const Rect plot_area = leave_foot();
  std::optional<Curve> edited;
  for (const auto& [name, shape, tip] :
       {std::tuple("Light", Curve{{40, 58}, {84, 102}}, "Loud notes take less force"),
        {"Straight", Curve{}, "Play the velocities as they arrive"},
        {"Heavy", Curve{{52, 34}, {96, 80}}, "Loud notes take more force"}}) {
    if (button(name, tip, chosen_if(curve == shape))) edited = shape;
    ImGui::SameLine();
  }

  const Axis received{"received", 1, 127};
  const auto played_at = [&](int velocity) {
    return Point{static_cast<double>(velocity), played_velocity(curve, velocity)};
  };
  Plot plot(plot_area, received, {"Velocity played", 1, 127});
  plot.line(sample(received, [&](int velocity) { return played_at(velocity).y; }), colour::kBrass, "", 2);
  std::vector<Point> heard;
  if (workspace.session.last_velocity) heard.push_back(played_at(*workspace.session.last_velocity));
  if (workspace.session.fitter)
    std::ranges::transform(workspace.session.fitter->velocities(), std::back_inserter(heard), played_at);
  plot.dots(heard, colour::kVerdigris, "your notes", 4.5F);
  if (auto dragged =
          editor_.edit(plot, curve, {{1, 1}, {127, 127}},
                       "How hard the instrument is played for each velocity that your keyboard sends.")) {
    edited = std::move(dragged);
  }
  if (edited) workspace.session.player.keyboard.velocity_curve = *edited;
}

}  // namespace aliquot::panel
