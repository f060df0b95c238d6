#include "app/editor/calibrate/instrument_plots.h"

#include <algorithm>

#include "app/editor/controls/names.h"

namespace aliquot::panel {

void InstrumentPlots::follow_instrument() {
  const std::shared_ptr<const Preset>& preset = workspace_.draft().base;
  if (charted_ != preset || charted_result_ != bench_.result()) {
    charted_ = preset;
    charted_result_ = bench_.result();
    charted_key_ = -1;
    KeySet measured;
    for (int key = 0; key < kMidiKeys; ++key) measured[key] = !bench_.measured_decays(key).empty();
    inharmonicity_ = inharmonicity_chart(*preset, measured);
    tuning_ = tuning_chart(*preset, measured);
  }
  if (slowly_charted_ == preset) return;
  body_.reset();
  resonance_.reset();
  slowly_charted_.reset();
  if (charting_.is_running()) return;
  slowly_charted_ = preset;
  charting_.start("", [this, preset](const Job::Progress&) {
    return [this, preset, body = body_chart(preset->body, nullptr), resonance = resonance_chart(*preset)] {
      if (preset != slowly_charted_) return;
      body_ = body;
      resonance_ = resonance;
    };
  });
}

void InstrumentPlots::follow_key(int key) {
  const std::vector<const NoteDescription*> notes = described_notes(*charted_);
  if (std::exchange(charted_key_, key) == key || notes.empty()) return;
  const NoteDescription& note =
      *std::ranges::min(notes, {}, [key](const NoteDescription* each) { return std::abs(each->key - key); });
  decay_ = decay_chart(note, bench_.measured_decays(note.key));
  decay_->y.label = "Decay of " + note_label(note.key) + ", 1/s";
}

void InstrumentPlots::draw(Rect area, const Workbench::Note* selected) {
  const auto& keys_down = workspace_.activity.key_down;
  const auto played = std::ranges::find(keys_down, true);
  const int played_key = played != keys_down.end() ? static_cast<int>(played - keys_down.begin())
                         : charted_key_ < 0        ? 60
                                                   : charted_key_;
  workspace_.session.attempt([&] {
    follow_instrument();
    follow_key(selected != nullptr ? selected->source.key : played_key);
  });

  Rect inside = area;
  constexpr float kChartGap = 12;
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

}  // namespace aliquot::panel
