#include <fmt/format.h>

#include "app/editor/state/actions.h"
#include "app/media/sound_file.h"
#include "app/standalone/studio_views.h"
#include "app/standalone/take_card.h"
#include "design/base/text_file.h"

namespace aliquot::panel {
namespace {

namespace fs = std::filesystem;

class TakesView final : public View {
 public:
  TakesView(Workspace& workspace, Studio& studio)
      : workspace_(workspace), studio_(studio), card_(workspace, studio) {}

  void on_shown() override { listed_version_ = -1; }
  void update() override { card_.update(); }

  void draw(Rect area) override {
    if (listed_version_ != files_version()) list_files();
    Rect side = area.cut_right(std::round(0.52F * area.width), kGap);
    draw_folder(side.cut_bottom(Card::kFrameHeight + kControlHeight + 2, kGap));
    card_.draw(side);
    draw_list("Takes", takes_, area.cut_top(std::round((area.height - kGap) / 2), kGap),
              "Press Record, and the take appears here. It is safe on disk even while it runs.");
    draw_list(
        "Everything you played", played_, area,
        "Whatever you play is kept as MIDI, recorded or not. A pause of ten seconds starts a new entry.");
  }

 private:
  struct Entry {
    fs::path file;
    fs::file_time_type written;
    std::optional<std::string> detail{};  ///< Read when the row is first seen.
  };

  int files_version() const { return workspace_.files_version + studio_.files_version; }

  void list_files() {
    listed_version_ = files_version();
    const auto entries_in = [](const fs::path& folder) {
      std::vector<Entry> entries;
      std::error_code ignored;
      for (const fs::path& file : newest_files_in(folder)) {
        if (is_midi_file(file) || has_sound_file_extension(file))
          entries.push_back({file, fs::last_write_time(file, ignored)});
      }
      return entries;
    };
    takes_ = entries_in(workspace_.settings.takes_folder);
    played_ = entries_in(studio_.capture.folder());
    std::ranges::stable_sort(takes_, std::greater(), &Entry::written);
    if (std::error_code ignored; fs::exists(card_.file(), ignored)) return;
    card_.select(!takes_.empty()    ? takes_.front().file
                 : !played_.empty() ? played_.front().file
                                    : fs::path());
  }

  std::string describe(const fs::path& file) const {
    if (studio_.take.is_recording && file == studio_.take.path) return "recording";
    try {
      if (!is_midi_file(file)) return clock_text(sound_file_seconds(file)) + ", sound";
      const MidiPiece piece(file);
      const auto notes = std::ranges::count_if(piece.cues(), starts_note, &Cue::message);
      return fmt::format("{}, {}", clock_text(piece.seconds()), counted(notes, "note"));
    } catch (const std::exception&) {
      return "unreadable";
    }
  }

  void draw_list(const std::string& title, std::vector<Entry>& entries, Rect area,
                 const std::string& when_empty) {
    const Card card(title, area);
    if (entries.empty()) return draw_placeholder(remaining_area(), when_empty);
    const Region list("list", remaining_area().inset(-7, 0));
    for (Entry& entry : entries) {
      if (!entry.detail && ImGui::IsRectVisible(remaining_area().cut_top(1).size()))
        entry.detail = describe(entry.file);
      ImGui::PushID(entry.file.c_str());
      if (list_row(entry.file.stem(), entry.detail.value_or(""), entry.file == card_.file(),
                   short_path(entry.file))) {
        card_.select(entry.file);
      }
      ImGui::PopID();
    }
  }

  void draw_folder(Rect area) {
    const Card card("Takes folder", area);
    Rect line = remaining_area().cut_top(kControlHeight);
    const Rect change = line.cut_right(88, 8);
    draw_text({line.x, line.centre().y}, short_path(workspace_.settings.takes_folder), colour::kIvory,
              Font::kBody, {0, 0.5F}, line.width);
    if (!button_in(change, "Change…",
                   "Choose where new takes go. Now: " + workspace_.settings.takes_folder.string()))
      return;
    const auto accept = [this](const fs::path& chosen) {
      workspace_.settings.takes_folder = fs::is_directory(chosen) ? chosen : chosen.parent_path();
      ++workspace_.files_version;
    };
    browse(workspace_, "Choose the takes folder",
           {workspace_.settings.takes_folder, with_extension({}), accept, true});
  }

  Workspace& workspace_;
  Studio& studio_;
  std::vector<Entry> takes_, played_;
  int listed_version_ = -1;
  TakeCard card_;
};

}  // namespace

std::unique_ptr<View> make_takes_view(Workspace& workspace, Studio& studio) {
  return std::make_unique<TakesView>(workspace, studio);
}

}  // namespace aliquot::panel
