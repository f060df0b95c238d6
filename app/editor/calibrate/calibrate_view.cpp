#include <fmt/format.h>

#include <algorithm>

#include "app/calibration/find_performances.h"
#include "app/editor/calibrate/calibrate_view.h"
#include "app/editor/calibrate/note_table.h"
#include "app/editor/calibrate/performance_table.h"
#include "app/editor/calibrate/result_card.h"
#include "app/editor/controls/names.h"
#include "app/editor/state/actions.h"
#include "app/editor/ui/menus.h"
#include "app/media/sound_file.h"

namespace aliquot::panel {
namespace {

namespace fs = std::filesystem;

bool holds_notes(const fs::path& file) {
  return has_sound_file_extension(file) ||
         with_extension({".sfz", ".sf2", ".dspreset", ".csv", ".tsv"})(file);
}

class CalibrateView final : public View {
 public:
  explicit CalibrateView(Workspace& workspace)
      : workspace_(workspace), bench_(workspace), result_(workspace, bench_) {}

  void update() override {
    bench_.update();
    result_.update();
    if (recording_) recording_->update();
  }

  std::string work_in_progress() const override {
    if (bench_.job.is_running()) return "A calibration is still running.";
    return bench_.has_unadopted_result() ? "A finished calibration has been neither used nor saved." : "";
  }

  void open(const std::vector<fs::path>& files) override {
    if (bench_.job.is_running())
      throw std::runtime_error("Wait for the running work to finish, or cancel it.");
    if (files.size() > 1 || !has_sound_file_extension(files.front()) ||
        find_performances(files).notes.empty())
      return bench_.add_recordings(files);
    workspace_.dialogs.open(
        "What is in this recording?",
        Question{files.front().filename(),
                 {{"Notes", "One or more single notes", [=, this] { bench_.add_recordings(files); }},
                  {"A knock or response", "Fit the current instrument's body to it",
                   [=, this] { bench_.fit_body(files.front()); }}}});
  }

  void draw(Rect area) override {
    const Rect left = area.cut_left(std::round(std::max(430.0F, 0.38F * area.width)), kGap);
    if (!recording_) {
      draw_sources(left);
    } else if (recording_->draw(left)) {
      if (fs::exists(recording_->folder())) bench_.add_recordings({recording_->folder()});
      recording_.reset();
    }
    result_.draw(area, selected_ < bench_.notes.size() ? &bench_.notes[selected_] : nullptr, base_kind());
  }

 private:
  std::string base() const { return base_.empty() ? workspace_.session.source() : base_; }

  InstrumentKind base_kind() const {
    const auto found = std::ranges::find(workspace_.presets, base(), &PresetSummary::name);
    return found == workspace_.presets.end() ? workspace_.kind() : found->kind;
  }

  void draw_sources(Rect area) {
    const Card card("Recordings", area);
    draw_source_buttons();
    Rect inside = remaining_area();
    const Rect foot = inside.cut_bottom(kControlHeight, kGap);
    if (!bench_.performances.empty()) {
      const float wanted = performance_table_height(bench_.performances.size());
      const Region list("performances",
                        bench_.notes.empty()
                            ? inside
                            : inside.cut_top(std::min(wanted, std::round(0.45F * inside.height)), kGap));
      draw_performance_table(bench_.performances, !bench_.job.is_running(), bench_.result());
    }
    if (!bench_.notes.empty() || bench_.is_empty()) {
      const Region list("notes", inside);
      if (bench_.notes.empty()) {
        draw_placeholder(
            inside,
            "Drop a folder of single notes, an SFZ map or a long take on the window. For a piano, also "
            "music: a recording with a MIDI file of the same name.\n\nA few notes across "
            "the range are enough. The preset that you start from supplies the rest.");
      } else {
        draw_note_table(bench_.notes, selected_, !bench_.job.is_running(), bench_.result() != nullptr);
      }
    }
    ImGui::SetCursorScreenPos(foot.min());
    bench_.job.is_running() ? draw_job(bench_.job) : draw_start(foot);
  }

  void draw_source_buttons() {
    const Look look = disabled_if(bench_.job.is_running(), "Wait for the running work, or cancel it.");
    if (button("Add notes…",
               "A folder of notes, an SFZ map, a notes.csv, a sound file, or a performance with its MIDI "
               "file beside it",
               look)) {
      browse(workspace_, "Choose recordings of notes",
             {{}, holds_notes, [this](const fs::path& input) { bench_.add_recordings({input}); }, true});
    }
    ImGui::SameLine();
    if (workspace_.host.record_notes) {
      if (button("Record…", "Record your instrument from an audio input", look)) ask_what_to_record();
      ImGui::SameLine();
    }
    if (button("Response…", "Fit the current instrument's body or string resonance to knocks", look))
      ask_for_response();
    ImGui::SameLine();
    if (button("Clear", "Empty the list. No file is touched.",
               look.unless(bench_.is_empty(), "The list is empty."), -1)) {
      if (!bench_.has_unadopted_result()) return bench_.clear();
      workspace_.dialogs.open(
          "Clear the list?", Question{work_in_progress(),
                                      {{"Clear it", "The calibration is lost", [this] { bench_.clear(); }}}});
    }
  }

  void ask_what_to_record() {
    const auto notes = [this] { recording_ = workspace_.host.record_notes(base_kind()); };
    if (base_kind() != InstrumentKind::kPiano || !workspace_.host.record_performance) return notes();
    workspace_.dialogs.open(
        "What will you play?",
        Question{"A performance needs a piano that sends MIDI while its strings sound.",
                 {{"Single notes", "One at a time, with prompts", notes},
                  {"A performance", "Any music, from the audio input and the MIDI keyboard at once",
                   [this] { recording_ = workspace_.host.record_performance(); }}}});
  }

  void ask_for_response() {
    const auto ask = [this](const char* title, std::function<void(const fs::path&)> accept) {
      browse(workspace_, title, {{}, has_sound_file_extension, std::move(accept)});
    };
    const auto body = [=, this] {
      ask("Choose a knock or impulse response", [this](const fs::path& file) { bench_.fit_body(file); });
    };
    if (workspace_.kind() != InstrumentKind::kPiano) return body();
    const auto strings = [=, this] {
      ask("Choose the knock with the sustain pedal held", [=, this](const fs::path& up) {
        ask("Choose the same knock without the pedal",
            [=, this](const fs::path& down) { bench_.fit_pedal(up, down); });
      });
    };
    workspace_.dialogs.open(
        "Which part is to be fitted?",
        Question{"The result goes into the current instrument, and can be undone.",
                 {{"Soundboard", "From one knock on the bridge", body},
                  {"String resonance", "From two knocks, with and without the sustain pedal", strings}}});
  }

  void draw_start(Rect line) {
    const Rect start = line.cut_right(124, 8);
    {
      const Region region("base", line);
      std::vector<std::string> names;
      std::string current = fs::path(base()).filename();
      for (const PresetSummary& preset : workspace_.presets) {
        names.push_back(preset_label(preset));
        if (preset.name == base()) current = names.back();
      }
      if (const auto picked =
              picker("Start from", current, names,
                     "A preset of the same kind, which supplies what the recordings cannot")) {
        base_ = workspace_.presets[*picked].name;
      }
    }
    ImGui::SetCursorScreenPos(start.min());
    const bool has_notes = std::ranges::any_of(bench_.notes, &Workbench::Note::is_used) ||
                           std::ranges::any_of(bench_.performances, &Workbench::Performance::is_used);
    if (button("Calibrate now",
               "Fit an instrument to the ticked recordings. You can go on playing meanwhile.",
               disabled_if(!has_notes, "Add or record some notes first.", Look::kPrimary), start.width)) {
      bench_.calibrate(base());
    }
  }

  Workspace& workspace_;
  Workbench bench_;
  ResultCard result_;
  std::unique_ptr<NoteRecording> recording_;
  std::string base_;
  std::size_t selected_ = 0;
};

}  // namespace

std::unique_ptr<View> make_calibrate_view(Workspace& workspace) {
  return std::make_unique<CalibrateView>(workspace);
}

}  // namespace aliquot::panel
