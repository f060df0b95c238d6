#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "app/editor/controls/strings_view.h"
#include "app/editor/state/actions.h"
#include "app/editor/ui/plot.h"
#include "app/editor/views/views.h"
#include "app/media/demos.h"
#include "design/math/fft.h"
#include "engine/dsp/peak.h"

namespace aliquot::panel {
namespace {

constexpr double kSpectrumFloorDb = -100;
constexpr double kSpectrumFallDbPerS = 70;
constexpr int kSpectrumPadding = 4;
constexpr int kSpectrumPoints = 320;

class PlayView final : public View {
 public:
  explicit PlayView(Workspace& workspace) : workspace_(workspace) {}

  void update() override { strings_.release_if_let_go(workspace_); }
  void on_shown() override { workspace_.list_presets(); }

  void draw(Rect area) override {
    area.height += kGap;  // The strings run down to the keys.
    strings_.draw(workspace_, area.cut_bottom(std::max(180.0F, 0.34F * area.height), kGap));
    draw_browser(area.cut_left(250, kGap));
    Rect side = area.cut_right(300, kGap);
    draw_player(side.cut_top(150, kGap));
    draw_metronome(side);
    draw_sound(area);
  }

 private:
  void draw_browser(Rect area) {
    const Card card("Instruments", area);
    Rect inside = remaining_area();
    const Rect foot = inside.cut_bottom(kControlHeight, 8);
    {
      const Region list("presets", inside.inset(-8, 0));
      for (const PresetSummary& preset : workspace_.presets) {
        const std::string kind = preset.kind == InstrumentKind::kPiano ? "piano" : "guitar";
        const bool is_broken = !preset.error.empty();
        const bool is_chosen = preset.name == workspace_.session.source() && workspace_.session.has_file();
        if (list_row(preset.name,
                     is_broken           ? "damaged"
                     : preset.is_shipped ? kind
                                         : "your " + kind,
                     is_chosen, is_broken ? preset.error : preset.description)) {
          workspace_.later([this, name = preset.name] { choose_preset(workspace_, name); });
        }
        if (is_chosen && std::exchange(scrolled_to_, preset.name) != preset.name && !ImGui::IsWindowHovered())
          ImGui::SetScrollHereY();
      }
    }
    ImGui::SetCursorScreenPos(foot.min());
    if (button("Open a file…", "Play a preset from any folder. You can also drop it on the window.",
               Look::kPlain, -1)) {
      browse(workspace_, "Open a preset",
             {{}, is_preset_file, [this](const auto& file) { choose_preset(workspace_, file); }});
    }
  }

  void draw_sound(Rect area) {
    const Card card("##sound", area);
    const Preset& preset = *workspace_.draft().base;
    const Rect title = take_strip(32);
    draw_text({title.x, title.centre().y}, workspace_.session.title(), colour::kIvory, Font::kTitle,
              {0, 0.5F}, title.width - 80);
    if (workspace_.session.history.has_unsaved_edits()) {
      draw_text({title.right(), title.centre().y}, "NOT SAVED", colour::kBrass, Font::kSmall, {1, 0.5F});
    }
    const Rect description = take_strip(20);
    draw_text(description.min(), preset.description, colour::kMuted, Font::kBody, {0, 0}, description.width);
    tooltip(preset.credits.empty() ? preset.description : preset.description + "\n\n" + preset.credits);

    const Axis frequency{"Hz", 25, 16000, Axis::Scale::kLogarithmic};
    Plot plot(remaining_area(), frequency, {"Spectrum, dBFS", kSpectrumFloorDb, 0});
    if (!update_spectrum(frequency)) return;
    plot.shade_under(spectrum_, faded(colour::kBrass, 0.18F));
    plot.line(spectrum_, colour::kBrass, "", 1.2F);
  }

  /// Says whether there is anything to show.
  bool update_spectrum(const Axis& frequency) {
    std::vector<float> samples = workspace_.session.performer().meters().history();
    std::vector<std::complex<double>> bins;
    if (workspace_.session.is_running() && peak_of(samples) > 0) {
      for (std::size_t i = 0; i < samples.size(); ++i) samples[i] *= static_cast<float>(window_[i]);
      bins = real_fft(std::span<const float>(samples), kSpectrumPadding * samples.size());
    }
    const auto size = static_cast<double>(samples.size());
    const auto bin_at = [&](double point) {
      return static_cast<std::size_t>(
          std::lround(frequency.value_at(point / (kSpectrumPoints - 1)) * kSpectrumPadding * size /
                      workspace_.session.performer().rate_hz()));
    };
    bool is_visible = false;
    for (int i = 0; i < kSpectrumPoints; ++i) {
      double power = 1e-30;
      if (!bins.empty()) {
        for (std::size_t bin = bin_at(i - 0.5); bin <= bin_at(i + 0.5) && bin < bins.size(); ++bin) {
          power = std::max(power, std::norm(bins[bin] * 4.0 / size));
        }
      }
      const double fallen_db = spectrum_[i].y - kSpectrumFallDbPerS * ImGui::GetIO().DeltaTime;
      spectrum_[i] = {frequency.value_at(i / (kSpectrumPoints - 1.0)),
                      std::max({10 * std::log10(power), fallen_db, kSpectrumFloorDb})};
      is_visible |= spectrum_[i].y > kSpectrumFloorDb;
    }
    return is_visible;
  }

  void draw_player(Rect area) {
    const Card card("MIDI file", area);
    Jukebox& jukebox = workspace_.session.jukebox;
    const Voicing& voicing = workspace_.session.sounding_voicing();
    const double length_s = jukebox.piece() ? std::max(jukebox.piece()->seconds(), 1e-3) : 0;
    if (jukebox.piece()) {
      const double position_s = std::min(sought_s_.value_or(jukebox.position_s()), length_s);
      const auto moved = slider({jukebox.title(), clock_text(position_s) + " / " + clock_text(length_s),
                                 position_s / length_s, 0, "The place in the piece, in minutes and seconds"});
      if (moved) sought_s_ = *moved * length_s;
      if (sought_s_ && !ImGui::IsItemActive()) jukebox.seek(*std::exchange(sought_s_, std::nullopt), voicing);
    } else {
      paragraph("Open a piece, drop one on the window, or try the demo.");
    }

    ImGui::SetCursorScreenPos(remaining_area().cut_bottom(kControlHeight).min());
    const float width = (remaining_area().width - 16) / 3;
    if (button(jukebox.is_playing() ? "Pause###play" : "Play###play", "Start or pause the piece",
               enabled_if(jukebox.piece().has_value(), Look::kPrimary), width)) {
      jukebox.is_playing() ? jukebox.pause() : jukebox.play(voicing);
    }
    ImGui::SameLine();
    if (button("Open…", "Choose a MIDI file", Look::kPlain, width)) {
      browse(workspace_, "Open a MIDI file",
             {{}, is_midi_file, [this](const auto& file) { play_piece(workspace_, file); }});
    }
    ImGui::SameLine();
    if (button("Demo", "Play a short piece that suits this instrument", Look::kPlain, width)) {
      const char* title = workspace_.kind() == InstrumentKind::kPiano ? "Bach, Prelude in C" : "Romance";
      workspace_.later([this, title] {
        play_piece(workspace_, demo_piece(workspace_.kind(), workspace_.session.library().shipped_folder),
                   title);
      });
    }
  }

  void draw_metronome(Rect area) {
    const Card card("Metronome", area);
    Metronome::Settings& settings = workspace_.session.player.metronome;
    const Metronome::Settings usual;
    Rect line = remaining_area();
    if (button(settings.is_on ? "Stop###click" : "Start###click", "The click is heard, but never recorded",
               chosen_if(settings.is_on), 84)) {
      settings.is_on = !settings.is_on;
    }
    line.cut_left(100);
    for (int beat = 0; beat < settings.beats_per_bar; ++beat) {
      const bool is_lit = settings.is_on && beat == workspace_.session.performer().metronome().beat();
      ImGui::GetWindowDrawList()->AddCircleFilled({line.cut_left(14).centre().x, line.y + kControlHeight / 2},
                                                  beat == 0 ? 5 : 4,
                                                  is_lit ? colour::kBrass : colour::kHovered);
    }
    integer_slider("Tempo", settings.beats_per_minute, 30, 240, usual.beats_per_minute, "bpm",
                   "Beats a minute");
    Rect row = remaining_area().cut_top(Slider::kHeight);
    {
      const Region left("bar", row.cut_left(row.width / 2 - 8, 16));
      integer_slider("Bar", settings.beats_per_bar, 1, 12, usual.beats_per_bar, "beats",
                     "The first beat of each bar is higher");
    }
    const Region right("level", row);
    integer_slider("Level", settings.level_db, -40, 0, usual.level_db, "dB",
                   "The click's peak, relative to full scale");
  }

  Workspace& workspace_;
  StringsView strings_;
  std::string scrolled_to_;
  std::vector<double> window_ = hann_window(Meters::kHistoryFrames);
  std::vector<Point> spectrum_{kSpectrumPoints, {0, kSpectrumFloorDb}};
  std::optional<double> sought_s_;
};

}  // namespace

std::unique_ptr<View> make_play_view(Workspace& workspace) { return std::make_unique<PlayView>(workspace); }

}  // namespace aliquot::panel
