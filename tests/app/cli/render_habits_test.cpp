// Pipes, several inputs, excerpts and parts.

#include <gmock/gmock.h>

#include <fstream>

#include "app/media/midi_writer.h"
#include "app/media/sound_file.h"
#include "design/base/text_file.h"
#include "engine/dsp/peak.h"
#include "tests/support/sandbox.h"

namespace aliquot::test {
namespace {

using testing::HasSubstr;

class RenderHabits : public testing::Test {
 protected:
  RenderHabits() {
    write("a.mid", {{0.25, {0x90, 69, 100}}, {0.75, {0x80, 69, 64}}});
    write("duo.mid", {{0, {0xC1, 25}},
                      {0, {0x90, 60, 80}},
                      {0, {0x91, 52, 80}},
                      {0.5, {0x80, 60, 0}},
                      {0.5, {0x81, 52, 0}}});
  }

  void write(const std::string& name, const std::vector<Cue>& cues) {
    std::ofstream(sandbox_ / name) << encode_midi_file(cues);
  }
  Audio read(const std::string& name) const { return read_sound_file(sandbox_ / name); }

  /// `render` in the script is the command with a quick preset, and `aliquot` the bare program.
  std::unique_ptr<Process> shell(const std::string& script, int status = 0) const {
    auto process = sandbox_.run(
        {"bash", "-eo", "pipefail", "-c",
         R"(aliquot() { "$0" "$@"; }; render() { "$0" render --preset textbook --dry "$@"; }; )" + script,
         ALIQUOT_PROGRAM});
    EXPECT_EQ(process->wait(), status) << script << "\n" << process->errors();
    return process;
  }

  Sandbox sandbox_;
};

TEST_F(RenderHabits, WritesMp3AndTakesNamesInAnyCase) {
  shell(
      "cp a.mid A.MID; aliquot Render A.MID -o A.MP3 --preset TextBook --set Decay=2 --tuning EQUAL --format "
      "S16");
  EXPECT_NEAR(cents_from(440, read("A.MP3"), 0.35, 0.75), 0, 3);
  EXPECT_LT(std::filesystem::file_size(sandbox_ / "A.MP3"), read("A.MP3").frames());
  EXPECT_THAT(shell("render a.mid -o b.mp3 --rate 96000", 1)->errors(),
              HasSubstr("MP3 has no rate of 96000"));
  EXPECT_FALSE(std::filesystem::exists(sandbox_ / "b.mp3"));
}

TEST_F(RenderHabits, PipesCarryTheSameSoundAsFiles) {
  shell(
      "render a.mid -o file.wav; cat a.mid | render - | cat >piped.wav; render a.mid -o - >redirected.wav;"
      "render <(cat a.mid) -o /dev/stdout --type flac | cat >piped.flac;"
      "mkfifo fifo; cat fifo >named.wav & render a.mid -o fifo; wait; render a.mid -o - >>appended.wav");
  for (const char* name : {"piped.wav", "redirected.wav", "named.wav", "appended.wav"})
    EXPECT_TRUE(read(name).channels == read("file.wav").channels) << name;
  EXPECT_NEAR(rms_between(read("piped.flac"), 0, 1), rms_between(read("file.wav"), 0, 1), 1e-6);
  EXPECT_EQ(read("piped.flac").frames(), read("file.wav").frames());
}

TEST_F(RenderHabits, MadeUpNamesReplaceNothingAndOneBadInputSparesTheRest) {
  shell("echo old >a.wav; echo text >bad.mid; render a.mid");
  EXPECT_EQ(read_text_file(sandbox_ / "a.wav"), "old\n");
  EXPECT_GT(rms_between(read("a-2.wav"), 0.25, 0.5), 0.003);
  EXPECT_THAT(shell("render a.mid bad.mid duo.mid -o out/ --type ogg", 1)->errors(),
              HasSubstr("1 of 3 files failed"));
  EXPECT_GT(rms_between(read("out/duo.ogg"), 0, 0.5), 0.003);
  EXPECT_THAT(shell("render a.mid duo.mid -o one.wav", 2)->errors(), HasSubstr("folder"));
}

TEST_F(RenderHabits, AnExcerptIsThatStretchOfTheWhole) {
  write("long.mid", {{0, {0xB0, 7, 60}},
                     {0, {0xB0, 64, 127}},
                     {24, {0x90, 50, 90}},
                     {24.1, {0x80, 50, 0}},
                     {26, {0xB0, 64, 0}}});
  shell("render long.mid -o whole.wav; render long.mid -o part.wav --start 0:24.51 --end 25.5");
  const Audio whole = read("whole.wav"), part = read("part.wav");
  EXPECT_EQ(part.frames(), 47520U);
  EXPECT_NEAR(rms_between(part, 0.01, 0.9) / rms_between(whole, 24.52, 25.41), 1, 0.01);
  EXPECT_EQ(part.channels[0].front(), 0);
  EXPECT_EQ(part.channels[0].back(), 0);
  EXPECT_THAT(shell("render a.mid --start 5", 1)->errors(), HasSubstr("before the start"));
  for (const char* flags :
       {"--start 2 --end 1", "--start soon", "--tempo 0", "--tempo 120", "--assign steel"})
    shell(std::string("render a.mid ") + flags, 2);
}

TEST_F(RenderHabits, TempoMovesNotesButNotTheirPitch) {
  shell("render a.mid -o slow.wav --tempo 50%");
  EXPECT_EQ(rms_between(read("slow.wav"), 0, 0.5), 0);
  EXPECT_GT(rms_between(read("slow.wav"), 0.5, 0.52), 0.003);
  EXPECT_NEAR(cents_from(440, read("slow.wav"), 1, 1.5), 0, 3);
}

TEST_F(RenderHabits, ADuoIsTheSumOfItsPartsOnTheirOwnInstruments) {
  EXPECT_THAT(shell("render duo.mid --list-parts")->output(),
              HasSubstr("2  Steel Guitar (program 26), channel 2"));
  shell(
      "render duo.mid -o both.wav --assign guitar=textbook-guitar; render duo.mid -o piano.wav --parts 1;"
      "aliquot render duo.mid -o guitar.wav --parts steel --preset textbook-guitar --dry");
  const Audio piano = read("piano.wav"), guitar = read("guitar.wav");
  Audio rest = read("both.wav");
  for (int i = 0; i < 24000; ++i) rest.channels[0][i] -= piano.channels[0][i] + guitar.channels[0][i];
  EXPECT_GT(std::min(rms_between(piano, 0, 0.5), rms_between(guitar, 0, 0.5)), 0.003);
  EXPECT_LT(rms_between(rest, 0, 0.5), 1e-6);
  EXPECT_THAT(shell("aliquot render duo.mid --end 0.1")->errors(),
              HasSubstr("Piano on grand; Steel Guitar on steel"));
  EXPECT_THAT(shell("render duo.mid --parts 3", 1)->errors(), HasSubstr("no part is '3'"));
}

TEST_F(RenderHabits, SeveralLoudInstrumentsStayWithinFullScale) {
  shell("render duo.mid -o loud.wav --format f32 --set volume_db=24 --set level_db=12");
  EXPECT_THAT(peak_of(read("loud.wav").channels[0]), testing::AllOf(testing::Gt(0.85), testing::Le(1)));
}

}  // namespace
}  // namespace aliquot::test
