#include <algorithm>

#include "app/editor/controls/instrument_list.h"
#include "app/editor/controls/parameter_controls.h"
#include "app/editor/controls/strings_view.h"
#include "app/editor/ui/slider.h"
#include "app/editor/views/piece_card.h"
#include "app/editor/views/spectrum.h"
#include "app/editor/views/views.h"

namespace aliquot::panel {
namespace {

class PlayView final : public View {
 public:
  explicit PlayView(Workspace& workspace) : workspace_(workspace), piece_(workspace) {}

  void update() override { strings_.release_if_let_go(workspace_); }
  void on_shown() override { workspace_.list_presets(); }

  void draw(Rect area) override {
    area.height += kGap;  // The strings run down to the keys.
    strings_.draw(workspace_,
                  area.cut_bottom(std::round(std::max(0.3F * area.height, 0.7F * area.height - 230)), kGap));
    instruments_.draw(workspace_, area.cut_left(std::round(std::max(190.0F, 0.18F * area.width)), kGap));
    Rect side = area.cut_right(std::round(std::max(304.0F, 0.31F * area.width)), kGap);
    draw_room(side.cut_bottom(std::round(std::max(92.0F, 0.32F * (side.height - kGap))), kGap));
    piece_.draw(side);
    draw_metronome(area.cut_bottom(Card::kFrameHeight + Slider::kHeight + 2, kGap));
    draw_sound(area);
  }

 private:
  void draw_sound(Rect area) {
    const Card card("##sound", area);
    const Preset& preset = *workspace_.draft().base;
    const Rect title = take_strip(30);
    draw_text({title.x, title.centre().y}, instrument_label(workspace_), colour::kIvory, Font::kTitle,
              {0, 0.5F}, title.width - 80);
    if (workspace_.session.history.has_unsaved_edits()) {
      draw_text({title.right(), title.centre().y}, "NOT SAVED", colour::kBrass, Font::kSmall, {1, 0.5F});
    }
    {
      const float height = ImGui::CalcTextSize(preset.description.c_str(), nullptr, false, title.width).y;
      const Region description("description", remaining_area().cut_top(std::min(height + 1, 38.0F)));
      paragraph(preset.description);
      tooltip(preset.credits);
    }
    spectrum_.draw(workspace_.session, remaining_area());
  }

  void draw_room(Rect area) {
    const Card card("##room", area);
    draw_rows(workspace_, {&info(Parameter::kRoom), &info(Parameter::kListener)});
  }

  void draw_metronome(Rect area) {
    const Card card("Metronome", area);
    Metronome::Settings& settings = workspace_.session.player.metronome;
    const Metronome::Settings usual;
    Rect row = remaining_area().cut_top(Slider::kHeight);
    for (int beat = 0; beat < settings.beats_per_bar; ++beat) {
      const bool is_lit = settings.is_on && beat == workspace_.session.performer().metronome().beat();
      ImGui::GetWindowDrawList()->AddCircleFilled({row.x + 104 + 14 * static_cast<float>(beat), row.y - 15},
                                                  beat == 0 ? 5 : 4,
                                                  is_lit ? colour::kBrass : colour::kHovered);
    }
    if (button_in(
            row.cut_left(58, kGap).inset(0, 2), settings.is_on ? "Stop###click" : "Start###click",
            "The click is heard, but never recorded",
            chosen_if(settings.is_on)
                .unless(!settings.is_on && !workspace_.session.is_running(), workspace_.no_audio_reason()))) {
      settings.is_on = !settings.is_on;
    }
    const auto slide = [&](float share, const char* label, int& value, int low, int high, int rest,
                           const char* unit, const char* tip) {
      const Region column(label, row.cut_left(std::floor(share * row.width), 14));
      integer_slider(label, value, low, high, rest, unit, tip);
    };
    slide(0.35F, "Tempo", settings.beats_per_minute, 30, 240, usual.beats_per_minute, "bpm",
          "Beats a minute");
    slide(0.45F, "Bar", settings.beats_per_bar, 1, 12, usual.beats_per_bar,
          settings.beats_per_bar == 1 ? "beat" : "beats", "The first beat of each bar is higher");
    slide(1, "Click", settings.level_db, -40, 0, usual.level_db, "dB",
          "The click's peak, relative to full scale");
  }

  Workspace& workspace_;
  StringsView strings_;
  InstrumentList instruments_;
  PieceCard piece_;
  Spectrum spectrum_;
};

}  // namespace

std::unique_ptr<View> make_play_view(Workspace& workspace) { return std::make_unique<PlayView>(workspace); }

}  // namespace aliquot::panel
