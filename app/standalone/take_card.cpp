#include "app/standalone/take_card.h"

#include "app/editor/controls/names.h"
#include "app/editor/controls/view.h"
#include "app/editor/state/actions.h"
#include "app/editor/state/file_actions.h"
#include "app/editor/ui/menus.h"
#include "app/editor/ui/slider.h"
#include "app/media/paths.h"
#include "app/media/sound_file.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "design/math/resample.h"

namespace aliquot::panel {

namespace fs = std::filesystem;

void TakeCard::select(const fs::path& file) {
  if (is_playing()) pause();
  loading_.cancel();
  file_ = file;
  loaded_number_.reset();
  start_s_ = 0;
  picture_ = {};
  pictured_bytes_.reset();
}

bool TakeCard::is_midi() const { return is_midi_file(file_); }
bool TakeCard::is_being_recorded() const { return studio_.take.is_recording && file_ == studio_.take.path; }

bool TakeCard::is_loaded() const {
  if (is_midi()) return loaded_number_ == workspace_.session.jukebox.piece_number();
  return loaded_number_ == studio_.stage().clips().number() && !studio_.stage().clips().is_over();
}

bool TakeCard::is_playing() const {
  return is_loaded() &&
         (is_midi() ? workspace_.session.jukebox.is_playing() : studio_.stage().clips().is_playing());
}

double TakeCard::position_s() const {
  if (!is_loaded()) return start_s_;
  return is_midi() ? workspace_.session.jukebox.position_s() : studio_.stage().clips().position_s();
}

void TakeCard::pause() {
  is_midi() ? workspace_.session.jukebox.pause() : studio_.stage().clips().set_paused(true);
}

void TakeCard::seek(double seconds) {
  if (!is_loaded()) {
    start_s_ = seconds;
  } else {
    is_midi() ? workspace_.session.jukebox.seek(seconds) : studio_.stage().clips().seek(seconds);
  }
}

void TakeCard::play() {
  Jukebox& jukebox = workspace_.session.jukebox;
  if (is_loaded()) return is_midi() ? jukebox.play() : studio_.stage().clips().set_paused(false);
  if (is_midi()) {
    jukebox.set_speed(1);
    jukebox.set_looping(false);
    play_piece(workspace_, file_, file_.stem());
    loaded_number_ = jukebox.piece_number();
    if (start_s_ > 0) jukebox.seek(std::exchange(start_s_, 0));
    return;
  }
  loading_.start("Loading", [this, file = file_, rate_hz = studio_.stage().rate_hz()](const Job::Progress&) {
    Audio audio = read_sound_file(file);
    if (audio.rate_hz != rate_hz) audio = resample(audio, rate_hz);
    return [this, file, audio = std::move(audio)]() mutable {
      if (file != file_) return;
      studio_.stage().clips().play(std::move(audio), std::exchange(start_s_, 0));
      loaded_number_ = studio_.stage().clips().number();
    };
  });
}

void TakeCard::follow_file() {
  std::error_code missing;
  const std::uintmax_t bytes = fs::file_size(file_, missing);
  if (missing || bytes == pictured_bytes_ || picturing_.is_running() || is_being_recorded()) return;
  pictured_bytes_ = bytes;
  picturing_.start("", [this, file = file_](const Job::Progress&) -> Job::Ending {
    try {
      return [this, file, picture = TakePicture::read(file)] {
        if (file == file_) {
          picture_ = picture;
        } else {
          pictured_bytes_.reset();
        }
      };
    } catch (const InputError&) {
      return {};  // The list calls it unreadable, and Play gives the cause.
    }
  });
}

void TakeCard::draw(Rect area) {
  const Card card("Selected", area);
  if (file_.empty())
    return draw_placeholder(remaining_area(),
                            "Choose an entry to hear it, rename it or export it with any instrument.");
  follow_file();
  constexpr float kControlsHeight = Slider::kHeight + 4 * (kControlHeight + 8) + 10;
  picture_.draw(take_strip(remaining_area().height - kControlsHeight), position_s());
  {
    const Disabled disabled(is_being_recorded(), "This take is still being recorded.");
    if (const auto place_s = position_bar(file_.stem(), position_s(), picture_.length_s, dragged_s_))
      seek(*place_s);
    const Rect line = remaining_area();
    const Look look =
        disabled_if(!workspace_.session.is_running(), workspace_.no_audio_reason(), Look::kPrimary)
            .unless(loading_.is_running(), "It is being loaded.");
    if (button_in(column_of(line, 0, 2, 8), is_playing() ? "Pause take###play" : "Play take###play",
                  "Listen to it", look)) {
      workspace_.later([this] { is_playing() ? pause() : play(); });
    }
    const bool is_captured = file_.parent_path() == studio_.capture.folder();
    if (button_in(
            column_of(line, 1, 2, 8), "Keep",
            "Copy it to the takes folder. Only the latest 200 of everything you played are kept otherwise.",
            disabled_if(!is_captured, "It is among your takes already."))) {
      workspace_.later([this] { keep_midi(); });
    }
    draw_file_buttons();
  }
  draw_export();
}

void TakeCard::draw_file_buttons() {
  Rect line = remaining_area();
  const float width = std::floor(0.28F * line.width);
  if (button_in(line.cut_left(width, 8), "Rename…",
                "Give it a name. Captured MIDI then moves to the takes folder."))
    ask_to_rename();
  if (button_in(line.cut_left(width - 10, 8), "Delete",
                "Move it to the trash, from where it can be restored")) {
    workspace_.later([this] {
      workspace_.deleted = move_to_trash(file_);
      workspace_.session.tell({"moved " + file_.filename().string() + " to the trash"});
      select({});
      ++workspace_.files_version;
    });
  }
  if (button_in(line, "Show in folder", "Open its folder in your file manager"))
    workspace_.later([this] { show_in_folder(workspace_, file_); });
}

void TakeCard::draw_export() {
  const Disabled disabled(!is_midi(), "It is a sound file already.");
  std::vector<std::string> labels = {"As it sounds now"};
  std::string current = labels[0];
  for (const PresetSummary& preset : workspace_.presets) {
    labels.push_back(preset_label(preset));
    if (preset.name == preset_) current = labels.back();
  }
  if (current == labels[0]) preset_.clear();
  if (const auto picked =
          picker("Export with", current, labels, "The instrument that plays it into the sound file")) {
    preset_ = *picked == 0 ? "" : workspace_.presets[*picked - 1].name;
  }
  if (workspace_.rendering.is_running()) return draw_job(workspace_.rendering);
  if (button("Export to a sound file…", "It is written to the takes folder while you go on playing", {}, -1))
    workspace_.later([this] { export_take(); });
}

void TakeCard::ask_to_rename() {
  const auto accept = [this, file = file_](const std::string& name) {
    // Captured MIDI is pruned by the date in its name, so one with a name of its own must leave that folder.
    const bool is_captured = file.parent_path() == studio_.capture.folder();
    fs::create_directories(workspace_.settings.takes_folder);
    file_ = rename_file(file, name, is_captured ? workspace_.settings.takes_folder : file.parent_path());
    ++workspace_.files_version;
  };
  workspace_.dialogs.open(
      "Rename the take",
      NameRequest{.text = short_path(file_), .name = file_.stem(), .accept = accept, .verb = "Rename"});
}

void TakeCard::keep_midi() {
  fs::create_directories(workspace_.settings.takes_folder);
  const fs::path copy = unused_path(workspace_.settings.takes_folder / file_.filename());
  write_file_atomically(copy, read_binary_file(file_, kMaxMidiFileBytes));
  ++workspace_.files_version;
  workspace_.session.tell({"saved " + short_path(copy)});
}

void TakeCard::export_take() {
  const Session& session = workspace_.session;
  export_piece(workspace_, MidiPiece(file_),
               preset_.empty() ? session.draft().to_preset() : session.library().load(preset_),
               file_.stem().string() + " " + (preset_.empty() ? session.title() : preset_));
}

}  // namespace aliquot::panel
