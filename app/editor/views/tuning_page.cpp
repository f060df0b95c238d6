#include <fmt/format.h>

#include <algorithm>

#include "app/editor/controls/names.h"
#include "app/editor/controls/parameter_controls.h"
#include "app/editor/state/actions.h"
#include "app/editor/ui/menus.h"
#include "app/editor/ui/slider.h"
#include "app/editor/views/voice_pages.h"
#include "design/compile/compile_guitar.h"
#include "design/compile/keyboard.h"

namespace aliquot::panel {
namespace {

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
    if (button("Drop keymap", "Lay the scale on the keys in the usual way", Look::kChosen, width)) {
      workspace.session.edit([](Draft& draft) { draft.tuning.keymap.clear(); });
    }
  } else if (button("Keymap…", "Lay the scale on the keys by a .kbm file", Look::kPlain, width)) {
    browse(workspace, "Open a Scala keymap",
           {{}, with_extension({".kbm"}), [&workspace](const auto& file) {
              workspace.session.edit([&](Draft& draft) { draft.tuning.load_keymap(file); });
            }});
  }
}

void draw_temperament(Workspace& workspace, Rect area) {
  const Card card("Tuning", area);
  ParameterRows rows = rows_of_group(workspace, "Tuning");
  std::erase_if(rows, [](const ParameterInfo* row) { return row->applies_to == AppliesTo::kGuitar; });
  const Tuning& tuning = workspace.draft().tuning;
  const std::string summary = tuning_summary(tuning);
  const float summary_height = ImGui::CalcTextSize(summary.c_str(), nullptr, false, remaining_area().width).y;
  const Spread spread(static_cast<int>(rows.size()) + 3,
                      height_of(rows) + 2 * kControlHeight + summary_height);

  const std::vector<std::string_view> names = tuning_names();
  std::vector<std::string> labels;
  for (const std::string_view name : names) labels.push_back(tuning_label(name));
  const auto picked = picker("##Temperament", tuning.scale.empty() ? tuning_label(tuning.name) : tuning.name,
                             labels, "The temperament");
  paragraph(summary);
  for (const ParameterInfo* row : rows) draw_parameter(workspace, row->id);
  draw_scala_files(workspace);
  if (picked) workspace.session.edit([&](Draft& draft) { draft.tuning.choose(std::string(names[*picked])); });
}

/// `string` counts from the lowest.
Parameter retuning_of(int string) {
  return static_cast<Parameter>(static_cast<int>(Parameter::kString6Semitones) + string);
}

void draw_open_string(Session& session, int string) {
  const ParameterInfo& row = info(retuning_of(string));
  const int key = open_string_keys(session.draft().voicing)[string];
  const int highest = key - session.draft().voicing.get_integer(row.id) + static_cast<int>(row.maximum);
  std::vector<std::string> notes;
  for (int below = 0; below <= row.maximum - row.minimum; ++below)
    notes.push_back(note_label(highest - below));
  const auto picked =
      picker(std::string(row.label), note_label(key), notes, "The note of this open string. Middle C is C4.");
  if (picked) session.set_parameter(row.id, row.maximum - static_cast<double>(*picked));
}

void draw_string_tuning(Workspace& workspace, Rect area) {
  const Card card("Strings and capo", area);
  const Spread spread(kGuitarStrings + 2, (kGuitarStrings + 1) * kControlHeight + Slider::kHeight);
  const ParameterInfo& row = info(Parameter::kStringTuning);
  const Voicing& voicing = workspace.draft().voicing;
  bool is_retuned = false;
  for (int string = 0; string < kGuitarStrings; ++string) is_retuned |= voicing.get(retuning_of(string)) != 0;
  std::vector<std::string> names;
  while (names.size() < row.choices.size())
    names.push_back(value_text(row, static_cast<double>(names.size())));
  if (const auto picked =
          picker("##Open strings", is_retuned ? "Your own tuning" : value_text(row, voicing.get(row.id)),
                 names, std::string(row.help))) {
    workspace.session.edit([&](Draft& draft) {
      draft.voicing.set(row.id, static_cast<double>(*picked));
      for (int string = 0; string < kGuitarStrings; ++string) draft.voicing.set(retuning_of(string), 0);
    });
  }
  for (int string = kGuitarStrings - 1; string >= 0; --string) draw_open_string(workspace.session, string);
  draw_parameter(workspace, Parameter::kCapo);
}

}  // namespace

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
  draw_temperament(workspace, area.cut_left(290, kGap));
  if (workspace.kind() == InstrumentKind::kGuitar) draw_string_tuning(workspace, area.cut_left(220, kGap));
  const Card card("Each key's first partial", area);
  workspace.session.attempt([&] { follow(workspace.draft()); });
  double reach_cents = 20;
  for (const Point& point : cents_) reach_cents = std::max(reach_cents, 1.1 * std::abs(point.y));
  Plot plot(remaining_area(), key_axis(workspace.kind()),
            {"Cents from equal temperament at 440 Hz", -reach_cents, reach_cents});
  plot.line(cents_, faded(colour::kBrass, 0.35F));
  plot.dots(cents_, colour::kBrass);
}

}  // namespace aliquot::panel
