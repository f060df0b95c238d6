#include <gmock/gmock.h>

#include <cmath>
#include <csignal>
#include <fstream>

#include "app/media/midi_writer.h"
#include "app/media/piece_renderer.h"
#include "app/media/sound_file.h"
#include "design/base/text_file.h"
#include "design/compile/compile.h"
#include "engine/dsp/peak.h"
#include "tests/support/sandbox.h"

namespace aliquot::test {
namespace {

using testing::HasSubstr;

constexpr double kMiddleCHz = 261.626;

class CommandLine : public testing::Test {
 protected:
  CommandLine() { write_piece("note.mid", {{0.25, {0x90, 69, 100}}, {0.75, {0x80, 69, 64}}}); }

  void write_piece(const std::string& name, const std::vector<Cue>& cues) {
    std::ofstream(sandbox_ / name) << encode_midi_file(cues);
  }

  Audio render(const std::string& input, Words flags = {}, const std::string& output = "out.wav") {
    flags.insert(flags.begin(), {"render", input, "-o", output});
    const auto program = sandbox_.run_aliquot(flags);
    EXPECT_EQ(program->wait(), 0) << program->errors();
    return read_sound_file(sandbox_ / output);
  }

  Sandbox sandbox_;
};

TEST_F(CommandLine, RendersANoteInTimeAndInTuneUntilItHasDied) {
  const Audio audio = render("note.mid");
  EXPECT_EQ(audio.rate_hz, 48000);
  EXPECT_EQ(audio.channels.size(), 2U);
  EXPECT_EQ(rms_between(audio, 0, 0.25), 0);
  EXPECT_GT(rms_between(audio, 0.25, 0.3), 0.003);
  EXPECT_NEAR(cents_from(440, audio, 0.3, 0.75), 0, 3);
  EXPECT_LT(rms_between(audio, -0.05, -0.0), 1e-5);
  EXPECT_LT(audio.seconds(), 10);
}

TEST_F(CommandLine, ObeysTheSoundFlags) {
  const Audio audio = render("note.mid",
                             {"--rate", "44100", "--a4", "415", "--set", "transpose=12", "--dry", "--tuning",
                              "equal", "--normalize", "--format", "s16"},
                             "out.flac");
  EXPECT_EQ(audio.rate_hz, 44100);
  EXPECT_NEAR(cents_from(830, audio, 0.3, 0.75), 0, 3);
  EXPECT_NEAR(20 * std::log10(peak_of(audio.channels[0], audio.channels[1])), -1, 0.01);
}

TEST_F(CommandLine, RendersTheSameBytesEveryTime) {
  render("note.mid", {"--format", "f32"}, "first.wav");
  render("note.mid", {"--format", "f32"}, "second.wav");
  EXPECT_TRUE(read_binary_file(sandbox_ / "first.wav", 1 << 24) ==
              read_binary_file(sandbox_ / "second.wav", 1 << 24));
}

TEST_F(CommandLine, TheTailIsCappedThoughThePedalStaysDown) {
  write_piece("held.mid", {{0, {0xB0, 64, 127}}, {0, {0x90, 28, 127}}});
  const Audio audio = render("held.mid", {"--set", "decay=4", "--set", "room_decay_s=8"});
  EXPECT_GT(rms_between(audio, 9, 10), 1e-4);
  EXPECT_LE(audio.seconds(), PieceRenderer::kLongestTailS + 0.1);
  EXPECT_LT(rms_between(audio, -0.01, -0.0), 1e-4);
}

TEST_F(CommandLine, FailureOrInterruptionLeavesTheOldOutput) {
  std::ofstream(sandbox_ / "out.wav") << "old";
  std::ofstream(sandbox_ / "bad.mid") << "no music";
  const auto refused = sandbox_.run_aliquot({"render", "bad.mid", "-o", "out.wav"});
  EXPECT_EQ(refused->wait(), 1);
  EXPECT_THAT(refused->errors(), HasSubstr("bad.mid: not a MIDI file"));

  write_piece("long.mid", {{0, {0x90, 60, 90}}, {9000, {0x80, 60, 0}}});
  const auto is_writing = [&] {
    const std::filesystem::directory_iterator files(sandbox_ / "");
    return std::any_of(begin(files), end(files),
                       [](const auto& file) { return file.path().extension() == ".part"; });
  };
  const auto interrupted = sandbox_.start_aliquot({"render", "long.mid", "-o", "out.wav"});
  ASSERT_TRUE(eventually(is_writing));
  interrupted->signal(SIGINT);
  EXPECT_EQ(interrupted->wait(), 1);
  EXPECT_FALSE(is_writing());
  EXPECT_EQ(read_text_file(sandbox_ / "out.wav"), "old");
}

TEST_F(CommandLine, WrongUsageIsTwoAndBadInputIsOne) {
  const std::vector<std::tuple<Words, int, std::string>> cases = {
      {{"rendre"}, 2, "rendre"},
      {{"render"}, 2, "input"},
      {{"render", "note.mid", "-o", "a.wav", "--rate", "7"}, 2, "--rate"},
      {{"render", "note.mid", "-o", "a.wav", "--a4", "nan"}, 2, "--a4"},
      {{"render", "note.mid", "-o", "a.flac", "--format", "f32"}, 2, "FLAC"},
      {{"render", "none.mid", "-o", "a.wav"}, 1, "none.mid"},
      {{"render", "note.mid", "-o", "a.mp4"}, 1, ".flac"},
      {{"render", "note.mid", "-o", "none/a.wav"}, 1, "none/a.wav"},
      {{"render", "note.mid", "-o", "a.wav", "--preset", "gand"}, 1, "grand"},
      {{"render", "note.mid", "-o", "a.wav", "--set", "decay=99"}, 1, "decay"},
      {{"play", "--no-gui"}, 1, "no audio output"}};
  for (const auto& [arguments, status, cause] : cases) {
    const auto program = sandbox_.run_aliquot(arguments);
    EXPECT_EQ(program->wait(), status) << cause;
    EXPECT_THAT(program->errors(), HasSubstr(cause));
    EXPECT_EQ(program->output(), "");
  }
}

TEST_F(CommandLine, ListsGoToStandardOutputAlone) {
  for (const auto& [command, word] :
       {std::pair("presets", "grand"), {"parameters", "hammer_hardness"}, {"devices", "none"}}) {
    const auto program = sandbox_.run_aliquot({command});
    EXPECT_EQ(program->wait(), 0);
    EXPECT_THAT(program->output(), HasSubstr(word));
    EXPECT_EQ(program->errors(), "");
  }
}

TEST_F(CommandLine, WithNeitherDisplayNorAudioItRendersTheDemo) {
  const auto program = sandbox_.run_aliquot({});
  ASSERT_EQ(program->wait(), 0) << program->errors();
  EXPECT_THAT(program->errors(), HasSubstr("no display"));
  const Audio demo = read_sound_file(sandbox_ / "aliquot-demo.wav");
  EXPECT_GT(rms_between(demo, 94, 99), 2 * rms_between(demo, 0, 5))
      << "the climax is louder than the opening";
}

Audio play_conformance_file(const std::string& name) {
  Preset preset = load_preset("grand");
  preset.tuning.choose("equal");
  preset.voicing.set(Parameter::kRoomDb, kOffDb);
  PieceRenderer renderer(MidiPiece(shared_path("midi/conformance/test-" + name + ".mid")),
                         compile(preset, 44100), 44100);
  Audio audio{44100, {{}}};
  std::vector<float>& samples = audio.channels[0];
  while (renderer.advance()) samples.insert(samples.end(), renderer.left().begin(), renderer.left().end());
  return audio;
}

void expect_scale(const std::string& name, const std::vector<double>& semitones) {
  const Audio audio = play_conformance_file(name);
  double start_s = 0;
  for (const double step : semitones) {
    EXPECT_NEAR(cents_from(kMiddleCHz * std::exp2(step / 12), audio, start_s + 0.15, start_s + 0.5), 0, 6)
        << name << " at " << start_s << " s";
    start_s += 0.5;
  }
}

TEST(Conformance, ScalesSoundAsTheirFilesSay) {
  SKIP_WITHOUT_SHARED("midi/conformance");
  for (const char* name :
       {"c-major-scale", "rpn-00-02-coarse-tuning", "sysex-7f-04-04-master-coarse-tuning"}) {
    expect_scale(name, {0, 2, 4, 5, 7, 9, 11, 12});
  }
  expect_scale("sysex-7f-04-03-master-fine-tuning", {-1, -0.5, 0, 0.5, 1});
  expect_scale("rpn-00-01-fine-tuning", {4, 4.5, 5, 5.5, 6});
}

TEST(Conformance, SilencesAreSilentForFiveSeconds) {
  SKIP_WITHOUT_SHARED("midi/conformance");
  for (const char* name : {"silence-all-notes-off", "silence-end-of-track", "silence-text-metaevent"}) {
    const Audio audio = play_conformance_file(name);
    EXPECT_NEAR(audio.seconds(), 5.1, 0.1) << name;
    EXPECT_EQ(peak_of(audio.channels[0]), 0) << name;
  }
}

}  // namespace
}  // namespace aliquot::test
