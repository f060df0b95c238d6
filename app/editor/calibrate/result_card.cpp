#include "app/editor/calibrate/result_card.h"

#include <algorithm>

#include "app/editor/controls/keyboard_view.h"
#include "app/editor/state/actions.h"

namespace aliquot::panel {

void ResultCard::follow_instrument() {
  if (charted_ == workspace_.draft().base || charting_.is_running()) return;
  charted_ = workspace_.draft().base;
  charted_key_ = -1;
  KeySet measured;
  for (int key = 0; key < kMidiKeys; ++key) measured[key] = !bench_.measured_decays(key).empty();
  inharmonicity_ = inharmonicity_chart(*charted_, measured);
  tuning_ = tuning_chart(*charted_, measured);
  charting_.start("", [this, preset = charted_](const Job::Progress&) {
    return [this, body = body_chart(preset->body, nullptr), resonance = resonance_chart(*preset)] {
      body_ = body;
      resonance_ = resonance;
    };
  });
}

void ResultCard::follow_key(int key) {
  const std::vector<const NoteDescription*> notes = described_notes(*charted_);
  if (std::exchange(charted_key_, key) == key || notes.empty()) return;
  const NoteDescription& note =
      *std::ranges::min(notes, {}, [key](const NoteDescription* each) { return std::abs(each->key - key); });
  decay_ = decay_chart(note, bench_.measured_decays(note.key));
  decay_->y.label = "Decay of " + note_label(note.key) + ", 1/s";
}

void ResultCard::draw(Rect area, const Workbench::Note* selected) {
  const auto& keys_down = workspace_.activity.key_down;
  const auto played = std::ranges::find(keys_down, true);
  const int played_key = played != keys_down.end() ? static_cast<int>(played - keys_down.begin())
                         : charted_key_ < 0        ? 60
                                                   : charted_key_;
  workspace_.session.attempt([&] {
    follow_instrument();
    follow_key(selected != nullptr ? selected->source.key : played_key);
  });

  const Card card("##result", area);
  Rect inside = remaining_area();
  const Rect title = inside.cut_top(16, 10);
  heading(workspace_.session.title());
  draw_text({title.right(), title.y}, bench_.summary, colour::kIvory, Font::kSmall, {1, 0},
            title.width - 200);
  draw_buttons(inside.cut_bottom(kControlHeight, kGap), selected);

  constexpr float kChartGap = 18;
  const auto draw_chart = [](const std::optional<Chart>& chart, Rect place) {
    if (chart) chart->draw(place);
  };
  Rect top = inside.cut_top((inside.height - kChartGap) / 2, kChartGap);
  const float half = (top.width - kChartGap) / 2;
  draw_chart(decay_, top.cut_left(half, kChartGap));
  const Chart* fitted_body = bench_.fitted_body_chart();
  fitted_body != nullptr ? fitted_body->draw(top) : draw_chart(body_, top);
  const float third = (inside.width - 2 * kChartGap) / 3;
  draw_chart(inharmonicity_, inside.cut_left(third, kChartGap));
  draw_chart(tuning_, inside.cut_left(third, kChartGap));
  draw_chart(resonance_, inside);
}

void ResultCard::draw_buttons(Rect line, const Workbench::Note* selected) {
  ImGui::SetCursorScreenPos(line.min());
  const Look can_listen = enabled_if(selected != nullptr && workspace_.session.is_running());
  if (button("Hear the recording", "Play the selected recording. Needs an audio output.", can_listen))
    bench_.audition(*selected, false);
  ImGui::SameLine();
  if (button("Hear the model", "Play the same note on this instrument, dry and equally loud", can_listen))
    bench_.audition(*selected, true);

  const Rect last = line.cut_right(170);
  ImGui::SetCursorScreenPos(last.min());
  if (bench_.has_unadopted_result()) {
    if (button("Use the result", "Switch to the instrument that has just been calibrated", Look::kPrimary,
               last.width)) {
      workspace_.later([this] { bench_.adopt_result(); });
    }
  } else if (button("Save as a preset…", "Save this instrument to your preset folder (Ctrl+S)",
                    enabled_if(workspace_.session.history.has_unsaved_edits(), Look::kPrimary), last.width)) {
    workspace_.later([this] { save_draft(workspace_); });
  }
}

}  // namespace aliquot::panel
