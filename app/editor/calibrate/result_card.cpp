#include "app/editor/calibrate/result_card.h"

#include <algorithm>
#include <set>

#include "app/editor/calibrate/next_notes.h"
#include "app/editor/calibrate/verdict_text.h"
#include "app/editor/state/actions.h"
#include "app/media/midi_track.h"

namespace aliquot::panel {

void ResultCard::draw(Rect area, const Workbench::Note* selected, InstrumentKind kind) {
  const Card card("##result", area);
  Rect inside = remaining_area();
  draw_buttons(inside.cut_bottom(kControlHeight, kGap), selected);
  shows_plots_ ? plots_.draw(inside, selected) : draw_summary(inside, kind);
}

void ResultCard::draw_summary(Rect area, InstrumentKind kind) {
  const Calibration* result = bench_.result();
  const Workbench::PartFit* part = bench_.part_fit();
  if (result != nullptr) kind = result->preset.kind;
  NextNotes next = next_notes(bench_.notes, kind);
  if (result != nullptr && !result->verdict.advice.empty())
    next.keys.clear();  // The calibration knows better.
  const bool has_music = std::ranges::any_of(bench_.performances, &Workbench::Performance::is_used);
  if (has_music) next = {.keys = {}, .advice = "More music, soft and loud, over the whole keyboard."};
  // The picture gets what the text leaves, if that is enough.
  if (const float height = std::round(area.height - text_height_ - kGap); height >= 110) {
    const Rect picture = area.cut_bottom(height, kGap);
    if (result != nullptr || part == nullptr) {
      draw_coverage(picture, kind, next.keys);
    } else if (part->chart) {
      part->chart->draw(picture);
    }
  }

  const Region text("summary", area);
  std::vector<std::string> notices = bench_.notices;
  if (result != nullptr) {
    draw_verdict(*result);
    notices = result->notices;
  } else if (part != nullptr) {
    paragraph("Fitted to your knock", colour::kIvory, Font::kTitle);
    paragraph(as_sentence(part->summary) + " Play it, and take it back with Ctrl+Z if you do not like it.");
    notices = part->warnings;
  } else if (bench_.job.is_running()) {
    paragraph("Listening to your recordings", colour::kIvory, Font::kTitle);
    paragraph("You can go on playing meanwhile.");
  } else if (bench_.is_empty()) {
    paragraph("Make it sound like yours", colour::kIvory, Font::kTitle);
    paragraph(
        "Record single notes of your instrument, each held until it has faded. Aliquot measures them, builds "
        "an instrument, and tells you how close it came.");
  } else {
    paragraph("Ready to calibrate", colour::kIvory, Font::kTitle);
    paragraph(
        "Check the list, choose a preset of the same kind to start from, and press Calibrate "
        "now.");
  }
  if (part == nullptr || result != nullptr) {
    heading(bench_.is_empty() ? "Start with" : "Record next");
    std::vector<std::string> advice = {
        bench_.is_empty() ? "The keys that are marked below, each soft and loud." : next.advice};
    if (result != nullptr && !result->verdict.advice.empty()) advice = result->verdict.advice;
    for (const std::string& line : advice) paragraph(as_sentence(line), colour::kIvory);
  }
  for (const std::string& notice : notices) paragraph(as_sentence(notice), colour::kBrass, Font::kSmall);
  text_height_ = ImGui::GetCursorPosY();
}

void ResultCard::draw_coverage(Rect area, InstrumentKind kind, const std::vector<int>& next_keys) {
  const bool is_piano = kind == InstrumentKind::kPiano;
  Plot plot(area, {"", is_piano ? 19.0 : 34.0, is_piano ? 113.0 : 90.0, Axis::Scale::kKeys},
            {"Velocity by key", 0, 130});
  std::set<std::pair<int, int>>
      strokes;  // To the nearest few steps of velocity, or a long piece is slow to draw.
  for (const Workbench::Performance& performance : bench_.performances) {
    for (const PlayedMessage& played : performance.source.messages) {
      if (performance.is_used && starts_note(played.message))
        strokes.emplace(played.message.data1, played.message.data2 / 6 * 6 + 3);
    }
  }
  std::vector<Point> performed, recorded, wanted;
  for (const auto& [key, velocity] : strokes)
    performed.push_back({static_cast<double>(key), static_cast<double>(velocity)});
  if (!performed.empty()) plot.dots(performed, faded(colour::kIvory, 0.45F), "performed", 2);
  for (const Workbench::Note& note : bench_.notes) {
    if (note.is_used) recorded.push_back({static_cast<double>(note.source.key), note.source.velocity});
  }
  for (const int key : next_keys)
    wanted.insert(wanted.end(), {{static_cast<double>(key), 40}, {static_cast<double>(key), 100}});
  if (!wanted.empty()) plot.dots(wanted, faded(colour::kVerdigris, 0.6F), "to record", 4);
  if (!recorded.empty()) plot.dots(recorded, colour::kBrass, "recorded", 4);
}

void ResultCard::draw_buttons(Rect line, const Workbench::Note* selected) {
  const Rect last = line.cut_right(140, 8);
  if (bench_.has_unadopted_result()) {
    if (button_in(last, "Use the result", "Switch to the instrument that has just been calibrated",
                  Look::kPrimary))
      workspace_.later([this] { bench_.adopt_result(); });
  } else if (button_in(last, "Save as a preset…", "Save this instrument to your preset folder (Ctrl+S)",
                       disabled_if(!workspace_.session.history.has_unsaved_edits(),
                                   "There is nothing new to save.", Look::kPrimary))) {
    workspace_.later([this] { save_draft(workspace_); });
  }
  if (button_in(line.cut_left(62, 18), "Plots",
                "Decay rates, body, inharmonicity, tuning and resonance of the instrument being played",
                chosen_if(shows_plots_)))
    shows_plots_ = !shows_plots_;
  const Look look = disabled_if(selected == nullptr, "Select a single note first.")
                        .unless(!workspace_.session.is_running(), workspace_.no_audio_reason());
  if (button_in(line.cut_left(146, 6), "Hear the recording", "Play the selected recording", look) &&
      selected != nullptr)
    bench_.audition(*selected, false);
  if (button_in(line.cut_left(126), "Hear the model",
                "Play the same note on this instrument, dry and equally loud", look) &&
      selected != nullptr)
    bench_.audition(*selected, true);
}

}  // namespace aliquot::panel
