#include "app/standalone/recording_card.h"

#include <fmt/core.h>

#include "app/editor/controls/keyboard_view.h"
#include "app/media/paths.h"
#include "app/media/sound_file.h"
#include "app/standalone/device_picker.h"
#include "engine/dsp/peak.h"

namespace aliquot::panel {
namespace {

const std::vector<std::string> kSpacingNames = {"Every octave", "Every half octave", "Every minor third"};
constexpr std::array kSpacings = {12, 6, 3};
const std::vector<std::string> kStrengthNames = {"Medium only", "Soft, medium and loud"};

/// A channel this much weaker than the other has no microphone.
constexpr float kUnusedChannelShare = 0.03F;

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
  studio_.request.input = AudioRequest{
      .api = studio.devices.output ? studio.devices.output->api : "", .device = "", .buffer_frames = 1024};
  studio_.keeper().list_devices();
}

RecordingCard::~RecordingCard() { studio_.request.input.reset(); }

void RecordingCard::update() {
  Audio input;
  studio_.stage().take_captured(input);
  level_ = std::max(0.8F * level_, peak_of(input.channels[0], input.channels[1]));
  if (!studio_.devices.input || !recorder_) return;
  input.rate_hz = studio_.devices.input->rate_hz;
  for (NoteRecorder::Note& note : recorder_->hear(input)) save(std::move(note));
}

void RecordingCard::save(NoteRecorder::Note note) {
  auto& channels = note.audio.channels;
  const float peak = peak_of(channels[0], channels[1]);
  std::erase_if(channels, [&](const auto& channel) { return peak_of(channel) < kUnusedChannelShare * peak; });
  const std::string name = key_name(note.prompt.key) + " " + note.prompt.strength;
  std::filesystem::create_directories(folder_);
  write_sound_file(folder_ / (name + ".wav"), note.audio, SampleFormat::kInt24);
  remark_ = note.is_clipped ? name + " clipped. Turn the input down and press Back."
                            : fmt::format("{} is saved: {:.1f} s, peak {:.0f} dBFS.", name,
                                          note.audio.seconds(), 20 * std::log10(peak));
}

bool RecordingCard::draw(Rect area) {
  const Card card("Record your instrument", area);
  recorder_ ? draw_prompt() : draw_choices();
  if (!studio_.devices.input) paragraph(as_sentence(studio_.devices.input_problem), colour::kAlarm);

  Rect rest = remaining_area();
  const Rect foot = rest.cut_bottom(kControlHeight, kGap);
  Rect meter = rest.cut_bottom(16);
  draw_text({meter.x, meter.centre().y}, "Input", colour::kMuted, Font::kSmall);
  meter.cut_left(44);
  hot_area("input level", meter);
  tooltip("From −60 to 0 dBFS. Your loudest note should stay out of the red.");
  draw_level_bar(meter.inset(0, 5), level_);

  ImGui::SetCursorScreenPos(foot.min());
  if (!recorder_) {
    if (button("Start", "Begin the prompts", enabled_if(studio_.devices.input.has_value(), Look::kPrimary),
               100)) {
      recorder_.emplace(keys_to_record(kind_, kSpacings[spacing_]),
                        strengths_ == 0 ? std::vector<std::string>{"medium"}
                                        : std::vector<std::string>{"soft", "medium", "loud"});
    }
    ImGui::SameLine();
    return button("Cancel", "Close the input");
  }
  if (button("Back", "Record the previous note again", enabled_if(recorder_->index() > 0), 100))
    recorder_->step(-1);
  ImGui::SameLine();
  if (button("Skip", "Leave this note out", enabled_if(recorder_->index() < recorder_->count()), 100))
    recorder_->step(1);
  ImGui::SameLine();
  return button("Finish", "Use the notes recorded so far", Look::kPrimary, -1);
}

void RecordingCard::draw_choices() {
  paragraph(
      "Put a microphone about a metre from the instrument, in a quiet room. You are asked for one note at a "
      "time, and "
      "each is saved in the takes folder.");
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
  const Rect stage = take_strip(150);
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
  draw_text({x, stage.y + 112}, instruction_for(phase, kind_), colour::kIvory, Font::kBody, {0.5F, 0.5F});
  paragraph(remark_);
}

}  // namespace aliquot::panel
