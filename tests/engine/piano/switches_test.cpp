#include <gtest/gtest.h>

#include "tests/support/performance.h"

namespace aliquot::test {
namespace {

Performance pedalled_chord() {
  Performance performance;
  performance.sustain(0, 127);
  for (const int key : {28, 36, 48, 55, 64}) performance.note(0, 0.3, key, 90);
  return performance;
}

// What is left of the chord from 0.7 s after a change at 0.6 s, against no change.
double left_db(const Performance& changed, const std::vector<std::string>& settings = {}) {
  std::vector<std::string> quiet = settings;
  quiet.emplace_back("pedal_noise_db=-60");
  const Preset preset = dry_preset("grand", quiet);
  return level_db(changed.render(preset, 1.6), 1.3, 1.6) -
         level_db(pedalled_chord().render(preset, 1.6), 1.3, 1.6);
}

TEST(SwitchPedal, AChangeOfAnyLengthClearsTheOldChord) {
  for (const double up_s : {0.0, 0.003, 0.1})
    EXPECT_LT(left_db(pedalled_chord().sustain(0.6, 0).sustain(0.6 + up_s, 127)), -25) << up_s;
}

TEST(SwitchPedal, KeepsTheKeysThatAreDownAndCatchesThemAfterwards) {
  const Preset preset = bare_preset("grand");
  const Audio held = Performance().press(0.55, 62, 80).render(preset, 1.8);
  const Audio changed =
      pedalled_chord().note(0.55, 0.4, 62, 80).sustain(0.6, 0).sustain(0.6, 127).render(preset, 1.8);
  EXPECT_NEAR(level_db(changed, 1.5, 1.8), level_db(held, 1.5, 1.8), 0.3);
}

TEST(SwitchPedal, ClearsKeysThatAreLetGoJustAfterTheChange) {
  Performance late;
  late.sustain(0, 127).sustain(0.6, 0).sustain(0.6, 127);
  for (const int key : {28, 36, 48, 55, 64}) late.note(0, 0.61, key, 90);
  EXPECT_LT(left_db(late), -25);
}

TEST(SwitchPedal, AFootKeepsItsPhysicsUnlessTheParameterSaysOtherwise) {
  const Performance flick =
      pedalled_chord().sustain(0.59, 90).sustain(0.6, 0).sustain(0.61, 90).sustain(0.62, 127);
  EXPECT_GT(left_db(flick), -3);
  EXPECT_LT(left_db(flick, {"pedal_kind=switch"}), -25);
  EXPECT_GT(left_db(pedalled_chord().sustain(0.6, 0).sustain(0.603, 127), {"pedal_kind=continuous"}), -1);
}

TEST(LostNoteOff, HealsWhenTheKeyIsNextPlayed) {
  const Preset preset = bare_preset("grand");
  for (const double length_s : {0.08, 0.5}) {
    const Audio audio = Performance().press(0, 48, 80).note(1, length_s, 48, 80).render(preset, 2.7);
    EXPECT_LT(level_db(audio, 2.5, 2.7), level_db(audio, 1, 1.1) - 55) << length_s;
  }
}

TEST(LostNoteOff, IsNotMistakenForTwoVoicesOnOneKey) {
  const Preset preset = bare_preset("grand");
  const Audio doubled = Performance().note(0, 0.4, 60, 80).note(0, 1.5, 60, 80).render(preset, 1.4);
  const Audio held = Performance().press(0, 60, 80).press(0, 60, 80).render(preset, 1.4);
  EXPECT_NEAR(level_db(doubled, 1.2, 1.4), level_db(held, 1.2, 1.4), 0.01);
}

}  // namespace
}  // namespace aliquot::test
