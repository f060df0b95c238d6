#include "app/editor/views/piece_card.h"

#include <fmt/format.h>

#include <cmath>

#include "app/editor/controls/view.h"
#include "app/editor/state/actions.h"
#include "app/editor/ui/menus.h"
#include "app/editor/ui/slider.h"
#include "app/media/demos.h"

namespace aliquot::panel {
namespace {

constexpr const char* kNoPiece = "Open a MIDI file first, drop one on the window, or try the demo.";

}  // namespace

void PieceCard::draw(Rect area) {
  const Card card("MIDI file", area);
  const Spread spread(4, 2 * Slider::kHeight + 2 * kControlHeight);
  {
    const Disabled disabled(!jukebox_.piece(), kNoPiece);
    const auto place_s =
        position_bar(jukebox_.piece() ? jukebox_.title() : "No piece is open", jukebox_.position_s(),
                     jukebox_.piece() ? jukebox_.piece()->seconds() : 0, dragged_s_);
    if (place_s) jukebox_.seek(*place_s);
    draw_speed();
  }
  workspace_.rendering.is_running() ? draw_job(workspace_.rendering) : draw_transport(remaining_area());
  draw_sources(remaining_area());
}

// A new speed restarts the notes, so it is set only when the slider is let go.
void PieceCard::draw_speed() {
  const auto position_of = [](double speed) {
    return (speed - Jukebox::kSlowest) / (Jukebox::kFastest - Jukebox::kSlowest);
  };
  const double speed = dragged_speed_.value_or(jukebox_.speed());
  const auto moved = slider({.label = "Speed",
                             .value_text = fmt::format("{:.0f}%", 100 * speed),
                             .position = position_of(speed),
                             .rest_position = position_of(1),
                             .tip = "Slower or faster, at the same pitch. A double click returns to 100%."});
  if (moved) dragged_speed_ = std::round(20 * std::lerp(Jukebox::kSlowest, Jukebox::kFastest, *moved)) / 20;
  if (dragged_speed_ && !ImGui::IsItemActive())
    jukebox_.set_speed(*std::exchange(dragged_speed_, std::nullopt));
}

void PieceCard::draw_transport(Rect line) {
  const Disabled disabled(!jukebox_.piece(), kNoPiece);
  const bool is_playing = jukebox_.is_playing();
  const Look look =
      disabled_if(!jukebox_.piece(), kNoPiece, Look::kPrimary)
          .unless(!is_playing && !workspace_.session.is_running(), workspace_.no_audio_reason());
  if (button_in(column_of(line, 0, 3, 8), is_playing ? "Pause###play" : "Play piece###play",
                "Start or pause the piece", look)) {
    is_playing ? jukebox_.pause() : jukebox_.play();
  }
  if (button_in(column_of(line, 1, 3, 8), "Loop", "Start again at the end", chosen_if(jukebox_.is_looping())))
    jukebox_.set_looping(!jukebox_.is_looping());
  draw_parts_menu(button_in(column_of(line, 2, 3, 8), "Parts…", "Choose which of the file's parts are played",
                            disabled_if(jukebox_.piece() && jukebox_.piece()->parts().size() < 2,
                                        "This file has no parts to choose among.")));
}

void PieceCard::draw_parts_menu(bool opens) {
  const Menu menu("parts", opens);
  if (!menu || !jukebox_.piece()) return;
  const MidiPiece& piece = *jukebox_.piece();
  std::vector<int> numbers;
  bool has_changed = false;
  for (const MidiPart& part : piece.parts()) {
    const bool is_clicked =
        menu_switch(fmt::format("{}. {}", part.number, part.describe()), piece.plays(part),
                    part.is_pitched() ? "" : "Its sounds have no pitch, and would play as notes.");
    if (piece.plays(part) != is_clicked) numbers.push_back(part.number);
    has_changed |= is_clicked;
  }
  if (has_changed) jukebox_.choose_parts(numbers);
}

void PieceCard::draw_sources(Rect line) {
  if (button_in(column_of(line, 0, 4, 6), "Open…", "Choose a MIDI file")) {
    browse(workspace_, "Open a MIDI file",
           {{}, is_midi_file, [this](const auto& file) { play_piece(workspace_, file); }});
  }
  const std::vector<std::filesystem::path>& recent = workspace_.settings.recent_pieces;
  if (const Menu menu("recent",
                      button_in(column_of(line, 1, 4, 6), "Recent", "The files that you opened last",
                                disabled_if(recent.empty(), "No file has been opened yet.")));
      menu) {
    for (const std::filesystem::path& file : recent) {
      ImGui::PushID(file.c_str());
      if (menu_item(file.filename(), short_path(file)))
        workspace_.later([this, file] { play_piece(workspace_, file); });
      ImGui::PopID();
    }
  }
  if (button_in(column_of(line, 2, 4, 6), "Demo", "Play a short piece that suits this instrument")) {
    const char* title = workspace_.kind() == InstrumentKind::kPiano ? "Bach, Prelude in C" : "Romance";
    workspace_.later([this, title] {
      play_piece(workspace_, demo_piece(workspace_.kind(), workspace_.session.library().shipped_folder),
                 title);
    });
  }
  if (button_in(column_of(line, 3, 4, 6), "Export…",
                "Write the piece to a sound file, with this instrument, speed and choice of parts",
                disabled_if(!jukebox_.piece(), kNoPiece)
                    .unless(workspace_.rendering.is_running(), "An export is running."))) {
    workspace_.later([this] {
      export_piece(workspace_, jukebox_.piece_as_heard(), workspace_.draft().to_preset(),
                   jukebox_.title() + " " + workspace_.session.title());
    });
  }
}

}  // namespace aliquot::panel
