#include <gtest/gtest.h>

#include <random>

#include "design/calibration/calibrate.h"
#include "engine/guitar/bridge_junction.h"
#include "tests/engine/guitar/player.h"

namespace aliquot {
namespace {

using test::GuitarPlayer;

class GuitarTuning : public ::testing::TestWithParam<std::pair<const char*, double>> {};

TEST_P(GuitarTuning, EveryFretIsWithinTwoCentsAndTheEndOfABendWithinFour) {
  // The knock's noise would move a reading by up to 0.2 cents.
  GuitarPlayer player(GuitarPlayer::voiced(GetParam().first, {"string_channels=low-first", "knock_db=-60"}),
                      GetParam().second);
  for (int string = 0; string < kGuitarStrings; ++string) {
    for (int fret = 0; fret <= 22; ++fret) {
      const int key = kStandardTuning[string] + fret;
      EXPECT_NEAR(player.afresh().on(key, 80, string).wait(0.6).cents_from(key, 0.1, 0.6), 0, 2)
          << string << " " << fret;
      if (fret % 4 != 1) continue;
      const double share = fret % 8 == 1 ? 1 : -0.75;
      EXPECT_NEAR(player.bend(share, string).wait(0.6).cents_from(key + 2 * share, 0.7, 1.2), 0, 4)
          << string << " " << fret;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Shipped, GuitarTuning,
                         ::testing::Values(std::pair{"steel", 44100.0}, std::pair{"nylon", 48000.0},
                                           std::pair{"archtop", 96000.0},
                                           std::pair{"electric-direct", 48000.0}),
                         [](const auto& each) {
                           const std::string name = each.param.first;
                           return name.substr(0, name.find('-'));
                         });

TEST(GuitarBridge, OpenStringsRingAlongAndNotesOnAResonanceDieSooner) {
  GuitarPlayer coupled, rigid({"resonance=0"});
  const auto left_ringing_db =
      [](GuitarPlayer& player) {  // A silent high note keeps the hand off the strings.
        return player.afresh().on(90, 1).on(69, 100).wait(0.4).off(69).wait(0.8).tone_db(440, 0.8, 1.2);
      };
  EXPECT_GT(left_ringing_db(coupled), -70);
  EXPECT_LT(left_ringing_db(rigid), -100);

  const auto fall_db = [](GuitarPlayer& player, int key) {
    player.afresh().on(key).wait(0.5);
    return player.tone_db(equal_tempered_hz(key), 0.005, 0.035) -
           player.tone_db(equal_tempered_hz(key), 0.15, 0.25);
  };
  EXPECT_GT(fall_db(coupled, 56), fall_db(coupled, 63) + 3) << "the top's main mode is at 216 Hz";
  EXPECT_NEAR(fall_db(rigid, 56), fall_db(rigid, 63), 0.5);
}

TEST(GuitarBridge, NeverSendsBackMoreEnergyThanArrives) {
  std::mt19937 random(3);
  const auto between = [&](double low, double high) { return std::lerp(low, high, random() / 0x1p32); };
  for (int trial = 0; trial < 100; ++trial) {
    BridgeModel model{{}, between(0, 0.1)};
    for (int mode = 0; mode < 20; ++mode)
      model.modes.push_back(
          {std::exp(between(-6, 1)), std::exp(between(-6, 0)), between(-0.3, 0.3), between(-0.3, 0.3)});
    const std::array impedances{between(0.05, 2), between(0.05, 2)},
        positions{between(-1, 1), between(-1, 1)};
    BridgeJunction::Symmetric load{};
    for (int string = 0; string < 2; ++string)
      for (int power = 0; power < 3; ++power)
        load[power] += static_cast<float>(impedances[string] * std::pow(positions[string], power));
    BridgeJunction bridge(model);
    bridge.set_load(load);
    double arrived = 0, returned = 0;
    for (int frame = 0; frame < 4000; ++frame) {
      const std::array waves{frame < 500 ? between(-1, 1) : 0, frame < 500 ? between(-1, 1) : 0};
      BridgeJunction::Motion motion;
      motion[0][0] = static_cast<float>(waves[0] + waves[1]);
      motion[1][0] = static_cast<float>(positions[0] * waves[0] + positions[1] * waves[1]);
      bridge.process(motion, 1);
      for (int string = 0; string < 2; ++string) {
        arrived += waves[string] * waves[string] / impedances[string];
        returned +=
            std::pow(waves[string] - impedances[string] * (motion[0][0] + positions[string] * motion[1][0]),
                     2) /
            impedances[string];
      }
      ASSERT_LE(returned, arrived * (1 + 1e-5)) << trial;
    }
    EXPECT_LT(returned, 0.999 * arrived);
  }
}

TEST(GuitarStrings, EnergyNeverGrowsWhateverTheParametersAndBends) {
  std::mt19937 random(5);
  const auto share = [&] { return random() / 0x1p32; };
  for (const char* name : {"textbook-guitar", "nylon", "steel", "archtop"}) {
    Preset preset = GuitarPlayer::voiced(name);
    for (const ParameterInfo& row : parameter_table())
      if (row.shapes_instrument()) preset.voicing.set(row.id, row.from_position(1.4 * share() - 0.2));
    for (const char* setting : {"decay=4", "palm_mute=0", "volume_db=-40", "bend_range=48"})
      preset.voicing.apply(setting);
    for (BridgeMode& mode : preset.bridge->modes) mode.cross *= 5 * share();  // No longer passive as written.
    GuitarPlayer player(preset, 44100);
    for (const double range : {0.0, 0.04, 0.25, 1.0}) {
      player.afresh().control(1, 127);
      for (int note = 0; note < 6; ++note) player.on(35 + static_cast<int>(55 * share()), 127, note);
      player.wait(0.5);
      for (int step = 0; step < 1000; ++step) player.bend(range * (2 * share() - 1), step % 6).wait(0.003);
      for (int channel = 0; channel < 6; ++channel) player.bend(0, channel);
      player.wait(1);
      ASSERT_GT(player.level_db(0, 0.5), -110) << name;
      EXPECT_LT(player.level_db(3.5, 4.4), player.level_db(0, 0.5)) << name << " " << range;
    }
  }
}

TEST(GuitarPluck, StrengthHardnessAndPositionChangeTheTimbre) {
  const auto brightness_db = [](GuitarPlayer& player, int velocity) {
    player.afresh().on(55, velocity).wait(0.2);
    return player.treble_db(0, 0.2) - player.level_db(0, 0.2);
  };
  GuitarPlayer player, pick({"pluck_hardness=1"}), middle({"pluck_position=2.8"});
  double last_level_db = -200, last_brightness_db = -200;
  for (int velocity = 10; velocity <= 127; velocity += 13) {
    const double brightness = brightness_db(player, velocity);
    EXPECT_GT(brightness, std::exchange(last_brightness_db, brightness)) << velocity;
    EXPECT_GT(player.level_db(0, 0.2), std::exchange(last_level_db, player.level_db(0, 0.2))) << velocity;
  }
  EXPECT_GT(brightness_db(pick, 80), brightness_db(player, 80) + 4);
  brightness_db(middle, 80);
  EXPECT_LT(middle.tone_db(392, 0, 0.2), player.tone_db(392, 0, 0.2) - 10)
      << "the middle is the second partial's node";
}

TEST(GuitarPluck, AHardPluckStartsSharp) {
  GuitarPlayer player({"resonance=0"});
  EXPECT_NEAR(player.on(65, 127).wait(1).cents_from(65, 0.01, 0.1), 5, 1.5);
  EXPECT_NEAR(player.cents_from(65, 0.6, 1), 0, 0.5);
  EXPECT_NEAR(player.afresh().on(65, 40).wait(0.1).cents_from(65, 0.01, 0.1), 0, 0.5);
}

TEST(GuitarEngine, OutputIsTheSameForAnyBlockSize) {
  const Preset preset = GuitarPlayer::voiced("steel", {"variation=1"});
  const auto render = [&](int block) {
    GuitarPlayer player(preset, 48000);
    player.on(45).on(81).wait(0.1003, block).bend(0.3).on(46).wait(0.1001, block).off(81).wait(0.3, block);
    return player.samples;
  };
  const std::vector<float> whole = render(1 << 20), pieces = render(23);
  for (std::size_t i = 0; i < whole.size(); ++i) ASSERT_NEAR(pieces[i], whole[i], 1e-5) << i;
}

TEST(GuitarBody, ABodyInThePluckSoundsAsItDoesAfterTheStrings) {
  Preset full = GuitarPlayer::voiced("textbook-guitar", {"pitch_glide=0"}), commuted = full;
  full.body = {{{110, 60, 2, 2}, {400, 150, {0, 1}, {0, 1}}, {2500, 1500, 1, 1}}, {}};
  commuted.commuted = CommutedBody{{}, {}, full.body};
  GuitarPlayer after(full, 48000), before(commuted, 48000);
  for (GuitarPlayer* player : {&after, &before}) player->on(43).on(66).wait(0.6);
  for (std::size_t i = 0; i < after.samples.size(); ++i) before.samples[i] -= after.samples[i];
  EXPECT_LT(before.level_db(0, 0.6), after.level_db(0, 0.6) - 40);
}

TEST(GuitarCalibration, LearnsDecayAndStiffnessAndKeepsTheStringsItIsGiven) {
  GuitarPlayer recorded({"string_channels=high-first", "decay=0.6", "stiffness=3"});
  const auto source = [&](int key, int played_string, int string, int fret) {
    const std::vector<float> samples =
        recorded.afresh().wait(0.05).on(key, 84, played_string - 1).wait(2.5).samples;
    return NoteSource{key_name(key), key, 84, string, fret, [samples] { return Audio{48000, {samples}}; }};
  };
  const Preset base = GuitarPlayer::voiced("textbook-guitar");
  Preset fitted = calibrate({source(60, 2, 0, -1), source(60, 3, 0, 5), source(66, 2, 2, -1)}, base).preset;
  std::vector<std::pair<int, int>> places;
  for (const GuitarNote& note : fitted.guitar.notes)
    places.emplace_back(note.key, kGuitarStrings - note.string);
  EXPECT_EQ(places, (std::vector<std::pair<int, int>>{{60, 3}, {60, 2}, {66, 2}}));
  EXPECT_NEAR(fitted.guitar.notes[0].inharmonicity / (3e-4 * std::exp2(5 / 6.0)), 1, 0.1);

  fitted.voicing.apply("string_channels=high-first");
  GuitarPlayer player(parse_preset(to_yaml(fitted), "fitted.yaml"), 48000);
  for (const int key : {60, 63}) {  // One that was recorded, and one that was not.
    for (GuitarPlayer* each : {&player, &recorded}) each->afresh().on(key, 84, 1).wait(1.5);
    const auto fall_db = [](const GuitarPlayer& each) {
      return each.level_db(0, 0.3) - each.level_db(1.2, 1.5);
    };
    EXPECT_NEAR(fall_db(player) / fall_db(recorded), 1, key == 60 ? 0.1 : 0.25) << key;
  }
}

}  // namespace
}  // namespace aliquot
