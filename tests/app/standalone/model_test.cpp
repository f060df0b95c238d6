#include <gmock/gmock.h>

#include <cmath>
#include <fstream>
#include <random>

#include "app/media/midi_piece.h"
#include "app/standalone/midi_capture.h"
#include "app/standalone/note_recorder.h"
#include "app/standalone/settings.h"
#include "tests/support/sandbox.h"

namespace aliquot::panel {
namespace {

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
  settings.player.learned = {{21, Parameter::kDecay}};
  settings.player.keyboard.velocity_curve = {{40, 14}, {90, 122}};
  settings.player.volume_db = -7.5;
  settings.player.programs = {"felt", "nylon"};
  settings.editor.recent_pieces = {"/b: é.mid", "/a.mid"};
  settings.player.keyboard.values[Parameter::kPedalInvert] = 1;
  std::ofstream(folder / "settings.yaml") << to_yaml(settings);
  const LoadedSettings loaded = load_settings(folder / "settings.yaml");
  EXPECT_EQ(loaded.notice, "");
  EXPECT_EQ(loaded.settings.player.volume_db, -7.5);
  EXPECT_EQ(loaded.settings.editor.recent_pieces, settings.editor.recent_pieces);
  EXPECT_EQ(loaded.settings.player.programs, settings.player.programs);
  EXPECT_EQ(loaded.settings.devices, settings.devices);
  EXPECT_EQ(to_yaml(loaded.settings), to_yaml(settings));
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
