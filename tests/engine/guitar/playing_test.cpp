#include <gmock/gmock.h>

#include "design/compile/guitar_survey.h"
#include "tests/engine/guitar/player.h"
#include "tests/support/shared_files.h"

namespace aliquot {
namespace {

using test::GuitarPlayer;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

std::array<int, 6> frets_for(GuitarPlayer& player, std::initializer_list<int> keys) {
  player.afresh();
  for (const int key : keys) player.on(key);
  return player.wait(0.15).activity().fret;
}

TEST(Hand, ChoosesTheUsualShapesAndStaysInPosition) {
  GuitarPlayer player;
  EXPECT_THAT(frets_for(player, {64, 48, 60, 52, 55}), ElementsAre(-1, 3, 2, 0, 1, 0));
  EXPECT_THAT(frets_for(player, {41, 48, 53, 57, 60, 65}), ElementsAre(1, 3, 3, 2, 1, 1));
  EXPECT_THAT(frets_for(player, {76, 72, 67}), ElementsAre(-1, -1, -1, 12, 13, 12));
  EXPECT_THAT(frets_for(player, {74}), ElementsAre(-1, -1, -1, -1, -1, 10));
  EXPECT_THAT(frets_for(player, {69}), ElementsAre(-1, -1, -1, -1, 10, -1));
}

TEST(Hand, DropsNoNoteOfAChordThatNoOneCouldPlay) {
  GuitarPlayer player;
  const std::array keys{31, 40, 42, 61, 63, 66, 70, 75, 93};
  for (const int key : keys) player.on(key).wait(0.004);
  player.wait(0.5);
  for (const int key : keys) EXPECT_GT(player.tone_db(equal_tempered_hz(key), 0.1, 0.5), -52) << key;
}

TEST(Hand, ANewNoteEndsTheOldOneOnItsStringWithoutAClick) {
  GuitarPlayer player;
  player.afresh().on(41, 120).wait(0.8).on(44, 2).wait(0.6);
  EXPECT_LT(player.tone_db(equal_tempered_hz(41), 0.9, 1.4),
            player.tone_db(equal_tempered_hz(41), 0.3, 0.8) - 60);
  EXPECT_LT(player.treble_db(0.8, 0.9), player.level_db(0.7, 0.8) - 35) << "a cut would stand above the tone";
}

TEST(Hand, NoteOffDampsUnlessAPedalLetsRing) {
  GuitarPlayer player;
  const auto fall_db = [&] { return player.level_db(0.2, 0.3) - player.level_db(0.6, 0.7); };
  player.on(64).wait(0.3).off(64).wait(2);
  EXPECT_GT(fall_db(), 45);
  EXPECT_TRUE(player.is_silent());
  player.afresh().control(64, 127).on(64).wait(0.3).off(64).wait(0.4);
  EXPECT_LT(fall_db(), 12);
  player.afresh().on(64).wait(0.1).control(66, 127).wait(0.2).off(64).wait(0.4);
  EXPECT_LT(fall_db(), 12);
  player.afresh().on(64).wait(0.1).on(64).wait(0.2).off(64).wait(0.4);
  EXPECT_LT(fall_db(), 12) << "the first note-off must not end the second note";
}

TEST(Hand, ReleaseMakesANoiseWithItsOwnLevel) {
  const auto release_db = [](const char* setting) {
    return GuitarPlayer({setting}).on(45).wait(0.8).off(45).wait(0.1).treble_db(0.8, 0.9);
  };
  EXPECT_GT(release_db("release_noise_db=0"), release_db("release_noise_db=off") + 6);
}

TEST(Technique, EachStringHasItsOwnChannelAndBend) {
  GuitarPlayer player({"string_channels=high-first"});
  player.control(101, 0, 2).control(100, 0, 2).control(6, 12, 2).on(66, 80, 2).on(65, 80, 0).wait(0.1);
  EXPECT_THAT(player.activity().fret, ElementsAre(-1, -1, -1, 11, -1, 1));
  for (int step = 1; step <= 20; ++step) player.bend(step * 0.25 / 20, 2).wait(0.005);
  player.wait(0.6);
  EXPECT_NEAR(player.cents_from(69, 0.3, 0.8), 0, 4);
  EXPECT_NEAR(player.cents_from(65, 0.3, 0.8), 0, 2);
  EXPECT_LT(player.treble_db(0.1, 0.2), player.treble_db(0.05, 0.1) + 3) << "a bend makes no zipper noise";
}

TEST(Technique, AControllerChoosesTheString) {
  GuitarPlayer player;
  player.control(82, 4).on(59).control(82, 0).on(64).wait(0.1);
  EXPECT_THAT(player.activity().fret, ElementsAre(-1, -1, 9, -1, -1, 0));
  player.afresh().control(82, 1).on(40).wait(0.1);
  EXPECT_EQ(player.activity().fret[0], 0) << "a string that cannot reach the note leaves it to the hand";
}

TEST(Technique, HammerOnPullOffAndSlideKeepTheStringRinging) {
  GuitarPlayer player;
  const double pluck_db = player.on(57).wait(0.1).treble_db(0, 0.05);
  player.afresh().control(68, 127).on(57).wait(0.3).on(60).wait(0.4);
  EXPECT_THAT(player.activity().fret, ElementsAre(-1, -1, -1, 5, -1, -1));
  player.off(60).wait(0.4);
  EXPECT_NEAR(player.cents_from(60, 0.35, 0.7), 0, 4);
  EXPECT_NEAR(player.cents_from(57, 0.75, 1.1), 0, 4);
  EXPECT_LT(player.treble_db(0.3, 1.1), pluck_db - 12);
  EXPECT_NEAR(player.level_db(0.31, 0.35), player.level_db(0.26, 0.3), 4);

  player.afresh().control(65, 127).control(5, 127).on(66).wait(0.2).on(70).off(66).wait(1.1);
  EXPECT_NEAR(player.cents_from(68, 0.45, 0.56), 0, 8) << "it passes each fret";
  EXPECT_NEAR(player.cents_from(70, 0.8, 1.3), 0, 4);
}

TEST(Technique, VibratoSwingsAboutThePitch) {
  GuitarPlayer player;
  player.control(1, 127).on(77).wait(0.7);
  std::vector<double> cents;
  for (double start_s = 0.3; start_s < 0.6; start_s += 0.01)
    cents.push_back(player.cents_from(77, start_s, start_s + 0.03));
  EXPECT_NEAR(std::ranges::max(cents), 30, 5);
  EXPECT_NEAR(std::ranges::min(cents), -30, 5);
}

TEST(Technique, PalmMuteShortensAndDarkensAndHarmonicsLeaveOutPartials) {
  GuitarPlayer player;
  player.on(45).wait(0.5);
  const double open_db = player.level_db(0.4, 0.5), open_treble_db = player.treble_db(0, 0.1);
  player.afresh().control(67, 127).on(45).wait(0.5);
  EXPECT_LT(player.level_db(0.4, 0.5), open_db - 25);
  EXPECT_LT(player.treble_db(0, 0.1), open_treble_db - 6);

  player.afresh().control(80, 127).on(57).wait(0.5);
  EXPECT_EQ(player.activity().fret[1], 12);
  EXPECT_NEAR(player.cents_from(57, 0.1, 0.5), 0, 8);
  for (const double odd_hz : {110, 330})
    EXPECT_LT(player.tone_db(odd_hz, 0.1, 0.5), player.tone_db(220, 0.1, 0.5) - 30);
}

TEST(Strum, VoicesAChordAcrossSixStringsInEitherDirection) {
  GuitarPlayer player({"strum=down"});
  EXPECT_THAT(frets_for(player, {64, 68, 71}), ElementsAre(0, 2, 2, 1, 0, 0));
  EXPECT_THAT(frets_for(player, {55, 59, 62}), ElementsAre(3, 2, 0, 0, 0, 3));
  EXPECT_THAT(frets_for(player, {57, 60, 64}), ElementsAre(0, 0, 2, 2, 1, 0));
  GuitarPlayer slow({"strum=alternate", "strum_time_ms=400"});
  EXPECT_THAT(frets_for(slow, {64, 68, 71}), ElementsAre(0, 2, -1, -1, -1, -1));
  EXPECT_THAT(frets_for(slow, {64, 68, 71}), ElementsAre(-1, -1, -1, -1, 0, 0));
}

TEST(Tunings, OpenStringsAndCapoMoveTheFretsButNotThePitch) {
  GuitarPlayer dadgad({"string_tuning=dadgad", "string_1_semitones=2", "capo=2"});
  EXPECT_THAT(frets_for(dadgad, {40, 47, 52, 57, 59, 66}), ElementsAre(2, 2, 2, 2, 2, 2));
  EXPECT_NEAR(dadgad.afresh().on(40).wait(1).cents_from(40, 0.1, 1), 0, 2);
}

TEST(Survey, TellsStringsFromVoicesAndTunesDown) {
  const auto notices_for = [](const std::array<int, 4>& lowest_keys, double length_s, Voicing voicing = {}) {
    GuitarSurvey survey;
    for (std::uint8_t channel = 0; channel < 4; ++channel) {
      const auto key = [&](int step) { return static_cast<std::uint8_t>(lowest_keys[channel] + step); };
      for (int step = 0; step < 8; ++step) {
        survey.add(step, {static_cast<std::uint8_t>(0x90 + channel), key(step), 80});
        if (step > 0)
          survey.add(step - 1 + length_s, {static_cast<std::uint8_t>(0x80 + channel), key(step - 1), 0});
      }
    }
    return survey.adapt(voicing);
  };
  EXPECT_THAT(notices_for({64, 60, 55, 52}, 1), ElementsAre(HasSubstr("highest first")));
  EXPECT_THAT(notices_for({38, 45, 52, 55}, 1),
              ElementsAre(HasSubstr("lowest first"), HasSubstr("tuned down to D2")));
  EXPECT_THAT(notices_for({64, 55, 50, 43}, 1), IsEmpty());
  EXPECT_THAT(notices_for({64, 60, 55, 52}, 1.5), IsEmpty());
  Voicing overridden;
  overridden.apply("string_channels=off");
  EXPECT_THAT(notices_for({64, 60, 55, 52}, 1, overridden), IsEmpty());
}

}  // namespace
}  // namespace aliquot
