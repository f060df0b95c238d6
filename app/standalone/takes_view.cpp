#include <fmt/core.h>

#include "app/editor/state/actions.h"
#include "app/media/paths.h"
#include "app/media/sound_file.h"
#include "app/standalone/studio_views.h"
#include "design/base/text_file.h"
#include "design/math/resample.h"

namespace aliquot::panel {
namespace {

namespace fs = std::filesystem;

class TakesView final : public View {
 public:
  TakesView(Workspace& workspace, Studio& studio) : workspace_(workspace), studio_(studio) {}

  void on_shown() override { listed_version_ = -1; }
  void update() override { loading_.poll(); }

  void draw(Rect area) override {
    if (listed_version_ != files_version()) list_files();
    draw_selection(area.cut_right(330, kGap));
    draw_list("Takes", takes_, area.cut_left((area.width - kGap) / 2, kGap),
              "Press Record, and the take appears here. It is safe on disk even while it runs.");
    draw_list(
        "Everything you played", played_, area,
        "Whatever you play is kept as MIDI, recorded or not. A pause of ten seconds starts a new entry.");
  }

 private:
  struct Entry {
    fs::path file;
    std::optional<std::string> detail{};  ///< Read when the row is first seen.
  };

  int files_version() const { return workspace_.files_version + studio_.files_version; }

  void list_files() {
    listed_version_ = files_version();
    const auto entries_in = [](const fs::path& folder) {
      std::vector<Entry> entries;
      for (const fs::path& file : newest_files_in(folder)) {
        if (is_midi_file(file) || has_sound_file_extension(file)) entries.push_back({file});
      }
      return entries;
    };
    takes_ = entries_in(workspace_.settings.takes_folder);
    played_ = entries_in(studio_.capture.folder());
  }

  std::string describe(const fs::path& file) const {
    if (studio_.take.is_recording && file == studio_.take.path) return "recording";
    try {
      if (!is_midi_file(file)) return clock_text(sound_file_seconds(file)) + ", sound";
      const MidiPiece piece(file);
      const auto notes = std::ranges::count_if(piece.cues(), starts_note, &Cue::message);
      return fmt::format("{}, {}", clock_text(piece.seconds()), counted(notes, "MIDI note"));
    } catch (const std::exception&) {
      return "unreadable";
    }
  }

  void draw_list(const std::string& title, std::vector<Entry>& entries, Rect area,
                 const std::string& when_empty) {
    const Card card(title, area);
    if (entries.empty()) paragraph(when_empty);
    const Region list("list", remaining_area().inset(-8, 0));
    for (Entry& entry : entries) {
      if (!entry.detail && ImGui::IsRectVisible({1, 1})) entry.detail = describe(entry.file);
      ImGui::PushID(entry.file.c_str());
      if (list_row(entry.file.stem(), entry.detail.value_or(""), entry.file == selected_,
                   short_path(entry.file))) {
        selected_ = entry.file;
      }
      ImGui::PopID();
    }
  }

  void draw_selection(Rect area) {
    draw_folder(area.cut_bottom(112, kGap));
    const Card card("Selected", area);
    if (workspace_.rendering.is_running()) draw_job(workspace_.rendering);
    if (selected_.empty())
      return paragraph("Choose an entry to hear it, keep it as MIDI, or render it with any instrument.");

    paragraph(selected_.filename(), colour::kIvory, Font::kStrong);
    const float half = (remaining_area().width - 8) / 2;
    if (button("Play", "Listen to it",
               enabled_if(studio_.devices.output && !loading_.is_running(), Look::kPrimary), half)) {
      workspace_.later(
          [this] { is_midi_file(selected_) ? play_piece(workspace_, selected_) : play_sound(); });
    }
    ImGui::SameLine();
    if (button("Stop", "Stop listening", Look::kPlain, half)) workspace_.silence();
    if (!is_midi_file(selected_)) return;

    const bool is_captured = selected_.parent_path() == studio_.capture.folder();
    if (is_captured &&
        button("Keep as MIDI", "Copy it to the takes folder; only the latest 200 entries stay here",
               Look::kPlain, -1)) {
      workspace_.later([this] { keep_midi(); });
    }
    ImGui::Spacing();
    heading("Render to WAV");
    std::vector<std::string> names = {"As it sounds now"};
    for (const PresetSummary& preset : workspace_.presets) names.push_back(preset.name);
    if (const auto picked =
            picker("Instrument", preset_.empty() ? names[0] : preset_, names, "The preset to render with")) {
      preset_ = *picked == 0 ? "" : names[*picked];
    }
    if (button("Render", "Write a WAV file to the takes folder, while you go on playing",
               enabled_if(!workspace_.rendering.is_running()), -1)) {
      workspace_.later([this] { render(); });
    }
  }

  void draw_folder(Rect area) {
    const Card card("Takes folder", area);
    const Rect line = take_strip(20);
    draw_text(line.min(), short_path(workspace_.settings.takes_folder), colour::kIvory, Font::kBody, {0, 0},
              line.width);
    tooltip(workspace_.settings.takes_folder);
    if (!button("Change…", "Choose where new takes go", Look::kPlain, -1)) return;
    const auto accept = [this](const fs::path& chosen) {
      workspace_.settings.takes_folder = fs::is_directory(chosen) ? chosen : chosen.parent_path();
      ++workspace_.files_version;
    };
    browse(workspace_, "Choose the takes folder",
           {workspace_.settings.takes_folder, with_extension({}), accept, true});
  }

  void play_sound() {
    loading_.start("Loading", [this, file = selected_,
                               rate_hz = studio_.stage().rate_hz()](const Job::Progress&) {
      Audio audio = read_sound_file(file);
      if (audio.rate_hz != rate_hz) audio = resample(audio, rate_hz);
      return [this, audio = std::move(audio)]() mutable { studio_.stage().clips().play(std::move(audio)); };
    });
  }

  void keep_midi() {
    fs::create_directories(workspace_.settings.takes_folder);
    const fs::path copy = unused_path(workspace_.settings.takes_folder / selected_.filename());
    write_file_atomically(copy, read_binary_file(selected_, kMaxMidiFileBytes));
    ++workspace_.files_version;
    workspace_.session.tell({"saved " + short_path(copy)});
  }

  void render() {
    Preset preset =
        preset_.empty() ? workspace_.draft().to_preset() : workspace_.session.library().load(preset_);
    preset.name = preset_.empty() ? workspace_.session.title() : preset_;
    // A take's pedal has been corrected already, but its velocities are the keyboard's own.
    for (const auto& [parameter, usual] : KeyboardProfile().values) preset.voicing.set(parameter, usual);
    preset.velocity_curve = workspace_.session.player.keyboard.followed_by(preset.velocity_curve);
    render_take(workspace_, selected_, preset);
  }

  Workspace& workspace_;
  Studio& studio_;
  std::vector<Entry> takes_, played_;
  int listed_version_ = -1;
  fs::path selected_;
  std::string preset_;
  Job loading_;
};

}  // namespace

std::unique_ptr<View> make_takes_view(Workspace& workspace, Studio& studio) {
  return std::make_unique<TakesView>(workspace, studio);
}

}  // namespace aliquot::panel
