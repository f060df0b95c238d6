// What comes into the real window from outside: dropped files, knocks and an audio input.

#include <csignal>

#include "app/media/midi_piece.h"
#include "design/preset/preset.h"
#include "engine/guitar/guitar.h"
#include "tests/app/standalone/file_drop.h"
#include "tests/app/standalone/panel_window.h"

namespace aliquot::test {
namespace {

using testing::HasSubstr;

class PanelInput : public PanelWindow {
 protected:
  void drop(const std::string& name) {
    ASSERT_TRUE(drop_files(sandbox_.display_name(), std::stoul(window_), {sandbox_ / name}));
  }

  /// Ends the program, which saves its edits, and loads them.
  Preset edited(const std::string& title) {
    program_->signal(SIGTERM);
    expect_tidy_end();
    return load_preset(sandbox_ / (".local/share/aliquot/presets/" + title + "-unsaved.yaml"));
  }

  /// Damped sinusoids, each as its frequency in Hz, decay rate in 1/s and amplitude.
  void write_knock(const std::string& name, const std::vector<std::array<double, 3>>& modes) const {
    Audio audio{16000, {std::vector<float>(48000)}};
    for (const auto& [frequency_hz, decay_per_s, amplitude] : modes) {
      for (double time_s = 0; float& sample : audio.channels[0]) {
        sample += amplitude * std::exp(-decay_per_s * time_s) * std::sin(kTwoPi * frequency_hz * time_s);
        time_s += 1 / audio.rate_hz;
      }
    }
    write_sound_file(sandbox_ / name, audio, SampleFormat::kFloat32);
  }
};

TEST_F(PanelInput, TakesDroppedPresetsScalesAndFolders) {
  render_notes("мои ноты");
  std::ofstream(sandbox_ / "own.yaml") << "format: 1\nextends: textbook\n";
  std::ofstream(sandbox_ / "five.scl") << "Five\n5\n240.\n480.\n720.\n960.\n2/1\n";
  std::ofstream(sandbox_ / "broken.yaml") << "format: [1";
  open();
  drop("broken.yaml");
  EXPECT_TRUE(program_->says("broken.yaml"));
  drop("own.yaml");
  ASSERT_TRUE(has_title("own")) << program_->errors();
  drop("five.scl");
  ASSERT_TRUE(has_title("own*"));
  drop("мои ноты");
  EXPECT_TRUE(program_->says("found 2 notes")) << program_->errors();
  shoot("dropped");
  EXPECT_THAT(edited("own").tuning.scale, HasSubstr("720."));
}

TEST_F(PanelInput, FitsKnocksToTheBodyAndTheStrings) {
  std::vector<std::array<double, 3>> modes{{150, 30, 0.2}, {410, 40, 0.1}, {930, 60, 0.1}};
  write_knock("down.wav", modes);
  for (const double string_hz : {220.0, 329.6, 440.0}) modes.push_back({string_hz, 1.5, 0.01});
  write_knock("up.wav", modes);
  open({"--preset", "textbook"});
  drop("down.wav");
  click("A knock or response");
  ASSERT_TRUE(program_->says("The body has", 1, kPatienceWithAFitS)) << program_->errors();
  click("Response…");
  click("String resonance");
  ASSERT_TRUE(shows("with the sustain pedal held"));
  enter(sandbox_ / "up.wav");
  ASSERT_TRUE(shows("the same knock without the pedal"));
  enter(sandbox_ / "down.wav");
  ASSERT_TRUE(program_->says("The sympathetic bank has", 1, kPatienceWithAFitS)) << program_->errors();
  shoot("knocks");

  const Preset preset = edited("textbook");
  ASSERT_TRUE(preset.pedal);
  const PedalMode strongest =
      std::ranges::max(preset.pedal->modes, {}, [](const PedalMode& mode) { return std::abs(mode.gain); });
  EXPECT_THAT(strongest.frequency_hz,
              testing::AnyOf(testing::DoubleNear(220, 1), testing::DoubleNear(329.6, 1),
                             testing::DoubleNear(440, 1)));
}

TEST_F(PanelInput, RecordsPromptedNotesFromAnAudioInput) {
  sandbox_.start_jack();
  std::ofstream(sandbox_ / "e2.mid") << encode_midi_file(
      std::vector<Cue>{{0, {0x90, 40, 90}}, {2, {0x80, 40, 64}}});
  std::ofstream(sandbox_ / "a4.mid") << encode_midi_file(
      std::vector<Cue>{{0, {0x90, 69, 90}}, {1, {0x80, 69, 64}}});
  open({"--preset", "nylon"});
  ASSERT_TRUE(program_->says("playing through jack"));
  press("ctrl+3");
  click("Record…");
  // The program's own output stands in for a microphone.
  ASSERT_TRUE(eventually([this] {
    return sandbox_.run({"jack_connect", "aliquot:outport 0", "aliquot-input:inport 0"})->wait() == 0;
  }));
  click("Start");
  ASSERT_TRUE(shows("Pluck it now"));
  drop("a4.mid");
  ASSERT_TRUE(shows("Heard: A4"));
  shoot("refused");
  ASSERT_TRUE(shows("That was A4. Play E2."));
  find("Keep it");
  ASSERT_TRUE(shows("Pluck it now"));
  EXPECT_FALSE(std::filesystem::exists(sandbox_ / "Music/Aliquot")) << "nothing is saved yet";
  drop("e2.mid");
  std::filesystem::path note;
  ASSERT_TRUE(eventually([&] {
    std::error_code missing;
    for (const auto& folder : std::filesystem::directory_iterator(sandbox_ / "Music/Aliquot", missing))
      note = folder.path() / "E2 soft.wav";
    return std::filesystem::exists(note);
  })) << program_->errors();
  shoot("prompt");
  click("Finish");
  EXPECT_TRUE(program_->says("found 1 note\n")) << program_->errors();
  EXPECT_NEAR(cents_from(2 * 82.41, read_sound_file(note), 0.5, 2), 0, 10);
}

TEST_F(PanelInput, RecordsAPerformanceFromTheInputAndTheKeyboardAtOnce) {
  for (const char* program : {"jack_midiseq", "jack_metro"}) SKIP_WITHOUT_PROGRAM(program);
  sandbox_.start_jack(48000, 1024);
  open({"--preset", "textbook"});
  ASSERT_TRUE(program_->says("playing through jack"));
  press("ctrl+3");
  click("Record…");
  click("A performance");
  // Beeps stand in for the microphone, and Aliquot's own output is the other channel.
  const auto piano = sandbox_.start({"jack_metro", "-b", "120", "-f", "440", "-D", "400", "-n", "piano"});
  const auto keys = sandbox_.start({"jack_midiseq", "keys", "9600", "0", "69", "4800"});
  for (const auto& [from, to] : {std::pair("piano:120_bpm", "aliquot-input:inport 0"),
                                 {"aliquot:outport 1", "aliquot-input:inport 1"}}) {
    const Words command = {"jack_connect", from, to};
    ASSERT_TRUE(eventually([&] { return sandbox_.run(command)->wait() == 0; })) << to;
  }
  click("Start");
  find("Finish");
  shoot("performance");
  click("Finish");
  ASSERT_TRUE(program_->says("found 1 performance\n")) << program_->errors();

  const std::filesystem::directory_iterator folders(sandbox_ / "Music/Aliquot");
  std::filesystem::path file = panel::newest_files_in(folders->path()).at(0);
  const Audio sound = read_sound_file(file.replace_extension(".wav"));
  EXPECT_EQ(sound.channels.size(), 1) << "Aliquot must be silent, which leaves one channel unused";
  EXPECT_NEAR(cents_from(440, sound, 0, 3), 0, 20);
  const MidiPiece played(file.replace_extension(".mid"));
  EXPECT_GE(std::ranges::count_if(played.cues(), starts_note, &Cue::message), 20);
  EXPECT_NEAR(played.seconds(), sound.seconds(), 1);
}

TEST_F(PanelInput, AClickOnTheFretboardPlaysThatStringAtThatFret) {
  sandbox_.start_jack();
  open({"--preset", "textbook-guitar"});
  ASSERT_TRUE(program_->says("playing through jack"));
  click("String 4 fret 5");
  wait_for_captured_midi();
  press("ctrl+q");
  expect_tidy_end();
  const MidiPiece captured(panel::newest_files_in(sandbox_ / ".local/state/aliquot/played").at(0));
  EXPECT_EQ(captured.cues().at(0).message.data1, Guitar::kStringController);
  EXPECT_EQ(captured.cues().at(0).message.data2, 4);
  EXPECT_EQ(captured.cues().at(1).message.data1, 55);
}

}  // namespace
}  // namespace aliquot::test
