#include "app/standalone/recording_card.h"

#include <fmt/format.h>

#include "app/editor/controls/keyboard_view.h"
#include "app/media/paths.h"
#include "app/media/sound_file.h"
#include "app/standalone/audio_input.h"
#include "app/standalone/device_picker.h"
#include "engine/dsp/peak.h"

namespace aliquot::panel {
namespace {

const std::vector<std::string> kSpacingNames = {"Every octave", "Every half octave", "Every minor third"};
constexpr std::array kSpacings = {12, 6, 3};
const std::vector<std::string> kStrengthNames = {"Medium only", "Soft, medium and loud"};

/// Enough of a note to tell its pitch.
constexpr double kFirstCheckS = 0.5;

std::vector<int> keys_to_record(InstrumentKind kind, int spacing) {
  const bool is_piano = kind == InstrumentKind::kPiano;
  std::vector<int> keys;
  for (int key = is_piano ? 24 : 40; key <= (is_piano ? kHighestPianoKey : 79); key += spacing)
    keys.push_back(key);
  return keys;
}

const char* instruction_for(NoteRecorder::Phase phase, InstrumentKind kind) {
  switch (phase) {
    case NoteRecorder::Phase::kMeasuringNoise:
      return "Keep still: listening to the room.";
    case NoteRecorder::Phase::kWaitingForNote:
      return kind == InstrumentKind::kPiano ? "Play it now, without the pedal, and hold it."
                                            : "Pluck it now, at its lowest fret, and let it ring.";
    case NoteRecorder::Phase::kRecording:
      return "Recording. Keep holding it.";
    case NoteRecorder::Phase::kWaitingForQuiet:
      return "Let go, and wait for quiet.";
    case NoteRecorder::Phase::kDone:
      break;
  }
  return "That is every note. Press Finish.";
}

}  // namespace

RecordingCard::RecordingCard(Workspace& workspace, Studio& studio, InstrumentKind kind)
    : workspace_(workspace),
      studio_(studio),
      kind_(kind),
      folder_(unused_path(workspace.settings.takes_folder / ("Notes " + dated_name()))) {
  open_audio_input(studio_);
}

RecordingCard::~RecordingCard() { studio_.request.input.reset(); }

void RecordingCard::update() {
  Audio input;
  studio_.stage().take_captured(input);
  level_ = std::max(0.8F * level_, peak_of(input.channels[0], input.channels[1]));
  if (!studio_.devices.input || !recorder_) return;
  input.rate_hz = studio_.devices.input->rate_hz;
  for (NoteRecorder::Note& note : recorder_->hear(input)) judge(std::move(note));
  if (recorder_->phase() != NoteRecorder::Phase::kRecording) {
    has_checked_ringing_note_ = false;
  } else if (recorder_->phase_s() >= kFirstCheckS && !std::exchange(has_checked_ringing_note_, true)) {
    const int key = recorder_->prompt().key;
    check_ = check_note(recorder_->note_so_far(), key, /*has_ended=*/false);
    refused_.reset();
    remark_ = check_->advice(key);
  }
}

void RecordingCard::judge(NoteRecorder::Note note) {
  check_ = check_note(note.audio, note.prompt.key, /*has_ended=*/true);
  if (check_->fault == NoteCheck::Fault::kNone) return save(std::move(note));
  remark_ = check_->advice(note.prompt.key);
  refused_ = std::move(note);
  recorder_->step(-1);
}

void RecordingCard::save(NoteRecorder::Note note) {
  auto& channels = note.audio.channels;
  const float peak = peak_of(channels[0], channels[1]);
  std::erase_if(channels, [&](const auto& channel) { return peak_of(channel) < kUnusedChannelShare * peak; });
  const std::string name = key_name(note.prompt.key) + " " + note.prompt.strength;
  std::filesystem::create_directories(folder_);
  write_sound_file(folder_ / (name + ".wav"), note.audio, SampleFormat::kInt24);
  remark_ = fmt::format("{} {} is saved: {:.1f} s.", note_label(note.prompt.key), note.prompt.strength,
                        note.audio.seconds());
  refused_.reset();
  if (check_) check_->fault = NoteCheck::Fault::kNone;
}

bool RecordingCard::draw(Rect area) {
  const Card card("Record your instrument", area);
  recorder_ ? draw_prompt() : draw_choices();
  if (!studio_.devices.input) paragraph(as_sentence(studio_.devices.input_problem), colour::kAlarm);

  Rect rest = remaining_area();
  const Rect foot = rest.cut_bottom(kControlHeight, kGap);
  draw_input_meter(rest.cut_bottom(16), level_);

  if (recorder_) {
    const bool is_finished =
        button_in(column_of(foot, 3, 4, 8), "Finish", "Use the notes recorded so far", Look::kPrimary);
    draw_prompt_buttons(foot);
    return is_finished;
  }
  if (button_in(column_of(foot, 0, 4, 8), "Start", "Begin the prompts",
                disabled_if(!studio_.devices.input, "No audio input is open.", Look::kPrimary))) {
    recorder_.emplace(keys_to_record(kind_, kSpacings[spacing_]),
                      strengths_ == 0 ? std::vector<std::string>{"medium"}
                                      : std::vector<std::string>{"soft", "medium", "loud"});
  }
  return button_in(column_of(foot, 1, 4, 8), "Cancel", "Close the input");
}

void RecordingCard::draw_prompt_buttons(Rect line) {
  const auto step = [this](int prompts) {
    recorder_->step(prompts);
    refused_.reset();
    check_.reset();
    remark_.clear();
  };
  if (button_in(column_of(line, 0, 4, 8), "Back", "Record the previous note again",
                disabled_if(recorder_->index() == 0, "This is the first note.")))
    step(-1);
  if (button_in(column_of(line, 1, 4, 8), "Skip", "Leave this note out",
                disabled_if(recorder_->index() >= recorder_->count(), "There are no more notes.")))
    step(1);
  if (button_in(
          column_of(line, 2, 4, 8), "Keep it",
          "Save the last note although it was refused, as for an instrument that is tuned far from 440 Hz",
          disabled_if(!refused_, "No note has been refused."))) {
    workspace_.session.attempt([this] {
      save(*refused_);
      recorder_->step(1);
    });
  }
}

void RecordingCard::draw_choices() {
  paragraph(
      "Put a microphone about a metre from the instrument, in a quiet room. You are asked for one note at a "
      "time, and each is saved in the takes folder.");
  const Spread spread(4, 3 * kControlHeight + 100);  // The meter and the buttons take the rest.
  pick_audio_device(studio_, *studio_.request.input, Direction::kInput);
  spacing_ = picker("Keys", kSpacingNames[spacing_], kSpacingNames, "More keys take longer and sound truer")
                 .value_or(spacing_);
  strengths_ = picker("Strengths", kStrengthNames[strengths_], kStrengthNames,
                      "With three, the model learns how tone follows force")
                   .value_or(strengths_);
}

void RecordingCard::draw_prompt() {
  const NoteRecorder::Prompt& prompt = recorder_->prompt();
  const NoteRecorder::Phase phase = recorder_->phase();
  Rect stage = take_strip(std::max(remaining_area().height - 130, 190.0F));
  stage = stage.inset(0, std::floor((stage.height - 190) / 2));
  const ImU32 tint = phase == NoteRecorder::Phase::kRecording        ? colour::kAlarm
                     : phase == NoteRecorder::Phase::kWaitingForNote ? colour::kBrass
                                                                     : colour::kMuted;
  const float x = stage.centre().x;
  if (phase != NoteRecorder::Phase::kDone) {
    draw_text({x, stage.y + 28},
              fmt::format("Note {} of {}. Middle C is C4.", recorder_->index() + 1, recorder_->count()),
              colour::kMuted, Font::kSmall, {0.5F, 0.5F});
    draw_text({x, stage.y + 68}, note_label(prompt.key) + ", " + prompt.strength, tint, Font::kTitle,
              {0.5F, 0.5F});
    workspace_.marked_key = prompt.key;
  }
  const bool is_hopeless =
      phase == NoteRecorder::Phase::kRecording && has_checked_ringing_note_ && !remark_.empty();
  draw_text({x, stage.y + 112},
            instruction_for(is_hopeless ? NoteRecorder::Phase::kWaitingForQuiet : phase, kind_),
            colour::kIvory, Font::kBody, {0.5F, 0.5F});
  const bool is_faulty = check_ && check_->fault != NoteCheck::Fault::kNone;
  if (check_)
    draw_text({x, stage.y + 150}, "Heard: " + check_->heard(),
              is_faulty ? colour::kAlarm : colour::kVerdigris, Font::kStrong, {0.5F, 0.5F});
  draw_text({x, stage.y + 176}, remark_, is_faulty ? colour::kAlarm : colour::kMuted, Font::kBody,
            {0.5F, 0.5F}, stage.width);
}

}  // namespace aliquot::panel
