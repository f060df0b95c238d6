#include <gmock/gmock.h>

#include <cmath>
#include <fstream>
#include <random>

#include "app/editor/state/computer_keys.h"
#include "app/media/midi_piece.h"
#include "app/session/job.h"
#include "app/session/preset_editor.h"
#include "app/standalone/midi_capture.h"
#include "app/standalone/note_recorder.h"
#include "app/standalone/settings.h"
#include "design/compile/compile.h"
#include "tests/support/sandbox.h"

namespace aliquot::panel {
namespace {

void set(PresetEditor& editor, Parameter parameter, double value, const std::string& gesture = "") {
  Draft draft = editor.draft();
  draft.voicing.set(parameter, value);
  editor.change(draft, gesture);
}

double decay_of(const PresetEditor& editor) { return editor.draft().voicing.get(Parameter::kDecay); }

TEST(PresetEditor, ADragUndoesAsOneStep) {
  PresetEditor editor{Draft(Preset{})};
  for (const double value : {1.1, 1.2, 1.3}) set(editor, Parameter::kDecay, value, "drag");
  editor.end_gesture();
  set(editor, Parameter::kDecay, 2, "drag");
  editor.undo();
  EXPECT_EQ(decay_of(editor), 1.3);
  editor.undo();
  EXPECT_EQ(decay_of(editor), 1);
  EXPECT_FALSE(editor.has_unsaved_edits());
  editor.redo();
  EXPECT_EQ(decay_of(editor), 1.3);
}

TEST(PresetEditor, EditsInTheOtherVersionStillCountAsUnsaved) {
  PresetEditor editor{Draft(Preset{})};
  set(editor, Parameter::kDecay, 2);
  editor.choose_slot(1);
  EXPECT_EQ(decay_of(editor), 1);
  EXPECT_TRUE(editor.has_unsaved_edits());
  editor.choose_slot(0);
  editor.mark_saved();
  EXPECT_FALSE(editor.has_unsaved_edits());
  set(editor, Parameter::kPedalInvert, 1);
  EXPECT_FALSE(editor.has_unsaved_edits()) << "the settings keep that";
}

TEST(KeyboardFitter, SpreadsANarrowKeyboardAndFindsAnInvertedPedal) {
  KeyboardFitter fitter;
  for (std::uint8_t velocity = 40; velocity <= 90; velocity += 2) fitter.hear({0x90, 60, velocity});
  for (const std::uint8_t value : {90, 20, 60, 110}) fitter.hear({0xB0, 64, value});
  const Curve curve = fitter.velocity_curve();
  EXPECT_LT(played_velocity(curve, 40), 20);
  EXPECT_GT(played_velocity(curve, 90), 115);
  for (int velocity = 1; velocity < 127; ++velocity)
    ASSERT_LT(played_velocity(curve, velocity), played_velocity(curve, velocity + 1));
  EXPECT_THAT(fitter.pedal(), testing::Optional(testing::FieldsAre(20, 110, true)));

  Voicing voicing;
  for (const char* setting : {"pedal_low=20", "pedal_high=110", "pedal_invert=on"}) voicing.apply(setting);
  EXPECT_EQ(as_from_keyboard({0xB0, 64, 127}, voicing).data2, 20);
  EXPECT_EQ(with_corrected_pedal({0xB0, 64, 110}, voicing).data2, 0);
}

TEST(KeyboardFitter, NotesOfOneStrengthGiveNoCurve) {
  KeyboardFitter fitter;
  for (int i = 0; i < 30; ++i) fitter.hear({0x90, 60, 100});
  EXPECT_THAT(fitter.velocity_curve(), testing::IsEmpty());
}

TEST(ComputerKeys, NoOrderOfKeysLeavesANoteDown) {
  std::map<int, int> held;
  ComputerKeys keys([&](MidiMessage message) {
    held[message.data1] += message.status == 0x80 || message.data2 == 0 ? -1 : 1;
  });
  std::mt19937 random(1);
  for (int i = 0; i < 2000; ++i) {
    const int place = "AWSK;' ZXCV"[random() % 11];
    random() % 2 == 0 ? keys.press(place) : keys.release(place);
  }
  keys.release_all();
  EXPECT_GT(held.size(), 20U);
  EXPECT_THAT(held, testing::Each(testing::Pair(testing::Le(127), 0)));
}

TEST(MidiCapture, APauseStartsANewFileThatKnowsThePedal) {
  const test::ScratchFolder folder;
  MidiCapture capture(folder.path());
  for (const Cue& cue : std::vector<Cue>{{1, {0x90, 60, 80}},
                                         {30, {0x90, 62, 80}},
                                         {31, {0x80, 60, 0}},
                                         {31, {0x80, 62, 0}},
                                         {49, {0xB0, 64, 127}},
                                         {50, {0x90, 64, 80}},
                                         {51.5, {0x80, 64, 0}}}) {
    capture.hear(cue);
  }
  capture.write();
  const std::vector<std::filesystem::path> files = newest_files_in(folder.path());
  ASSERT_EQ(files.size(), 2U);
  EXPECT_EQ(MidiPiece(files[1]).cues().size(), 4U) << "a held key is no pause";
  const std::vector<Cue> cues = MidiPiece(files[0]).cues();
  ASSERT_EQ(cues.size(), 3U);
  EXPECT_EQ(cues[0].message.data2, 127);
  EXPECT_NEAR(cues[2].seconds - cues[1].seconds, 1.5, 1e-3);
}

TEST(Settings, ReadBackAsWritten) {
  const test::ScratchFolder folder;
  Settings settings;
  settings.preset = "/a: b/é #1.yaml";
  settings.devices = {{"alsa", "hw:USB Audio,0", 96000, 64}, std::nullopt, "Piano"};
  settings.learned = {{21, Parameter::kDecay}};
  settings.keyboard.velocity_curve = {{40, 14}, {90, 122}};
  settings.keyboard.values[Parameter::kPedalInvert] = 1;
  std::ofstream(folder / "settings.yaml") << to_yaml(settings);
  const LoadedSettings loaded = load_settings(folder / "settings.yaml");
  EXPECT_EQ(loaded.notice, "");
  EXPECT_EQ(loaded.settings.devices, settings.devices);
  EXPECT_EQ(to_yaml(loaded.settings), to_yaml(settings));
}

TEST(Job, CancellingDropsTheEndingAndAnErrorReachesThePanel) {
  Job job;
  job.start("", [](const Job::Progress& progress) -> Job::Ending {
    for (;; test::sleep_seconds(0.001)) progress("", 0);
  });
  job.cancel();
  const auto finish = [&] {
    while (job.is_running()) job.poll();
  };
  EXPECT_NO_THROW(finish());
  job.start("", [](const Job::Progress&) -> Job::Ending { throw std::runtime_error("failed"); });
  EXPECT_THROW(finish(), std::runtime_error);
}

TEST(NoteRecorder, CutsEachNoteFromNoiseAndPassesOverABump) {
  constexpr double kRateHz = 8000;
  Audio input{kRateHz, {2, std::vector<float>(30 * 8000)}};
  std::mt19937 random(1);
  for (float& sample : input.channels[0]) sample = std::normal_distribution<float>(0, 2e-4F)(random);
  const auto strike = [&](double start_s, double decay_per_s) {
    for (auto i = static_cast<std::size_t>(start_s * kRateHz); i < input.frames(); ++i) {
      input.channels[0][i] += 0.3 * std::exp(-decay_per_s * (i / kRateHz - start_s)) * std::sin(0.3 * i);
    }
  };
  strike(2, 100);
  strike(4, 2);
  strike(10, 0.3);

  NoteRecorder recorder({60}, {"soft", "loud"});
  const std::vector<NoteRecorder::Note> notes = recorder.hear(input);
  ASSERT_EQ(notes.size(), 2U);
  EXPECT_EQ(notes[0].prompt.strength, "soft");
  EXPECT_LT(test::rms_between(notes[0].audio, 0, 0.25), 1e-3) << "the attack has its lead-in";
  EXPECT_GT(test::rms_between(notes[0].audio, 0.35, 0.45), 0.1);
  EXPECT_NEAR(notes[0].audio.seconds(), 3.5, 0.5);
  EXPECT_NEAR(notes[1].audio.seconds(), NoteRecorder::kLongestNoteS + 0.3, 0.2);
  EXPECT_EQ(recorder.phase(), NoteRecorder::Phase::kDone);
}

}  // namespace
}  // namespace aliquot::panel
