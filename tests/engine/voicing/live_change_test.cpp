// What a change of parameter does to notes that are ringing.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "engine/core/decibels.h"
#include "engine/dsp/peak.h"
#include "tests/support/performance.h"

namespace aliquot::test {
namespace {

using Settings = std::vector<std::string>;

/// The largest eighth difference. A soft note has next to none, and a click or a seam in a loop is made of
/// it.
double roughness_db(const Audio& audio, double from_s, double to_s) {
  const auto start = audio.channels[0].begin();
  std::vector<float> samples(start + std::lround(from_s * audio.rate_hz),
                             start + std::lround(to_s * audio.rate_hz));
  for (int order = 0; order < 8; ++order) {
    for (std::size_t i = 0; i + 1 < samples.size(); ++i) samples[i] -= samples[i + 1];
    samples.pop_back();
  }
  return amplitude_db(peak_of(samples));
}

/// That of the sound left alone, or if that is smoother, of a step 67 dB under its level.
double roughness_limit_db(const Audio& untouched, double from_s, double to_s) {
  constexpr double kRoughnessOfAStep = 35;
  return std::max(roughness_db(untouched, from_s, to_s) + 1.5,
                  level_db(untouched, from_s, to_s) - 67 + amplitude_db(kRoughnessOfAStep));
}

class LiveChange : public testing::TestWithParam<const char*> {
 protected:
  Preset voiced(Settings settings = {}) const {
    Preset preset = dry_preset(GetParam(), settings);
    preset.tuning.choose("equal");
    return preset;
  }

  static Performance chord() { return Performance().press(0, 43, 40).press(0, 59, 40).press(0, 74, 40); }
};

TEST_P(LiveChange, RetunesANoteThatRings) {
  const Audio audio = Performance().press(0, 69, 80).change(0.3, voiced({"a4_hz=452"})).render(voiced(), 1.2);
  const Audio struck_there = Performance().press(0, 69, 80).render(voiced({"a4_hz=452"}), 1.2);
  EXPECT_NEAR(tone_db(audio, 452, 0.4, 1.1), tone_db(struck_there, 452, 0.4, 1.1), 2);
  EXPECT_NEAR(tone_db(audio, 904.5, 0.4, 0.7), tone_db(struck_there, 904.5, 0.4, 0.7), 2);
  EXPECT_LT(tone_db(audio, 440, 0.4, 1.1), tone_db(audio, 452, 0.4, 1.1) - 25);
}

TEST_P(LiveChange, ShortensANoteThatRings) {
  const auto fall_db = [](const Audio& audio) {
    return level_db(audio, 0.3, 0.5) - level_db(audio, 1.1, 1.3);
  };
  const Audio changed =
      Performance().press(0, 57, 80).change(0.2, voiced({"decay=0.2"})).render(voiced(), 1.3);
  EXPECT_GT(fall_db(changed), fall_db(Performance().press(0, 57, 80).render(voiced(), 1.3)) + 8);
}

TEST_P(LiveChange, TurnsDownAChordThatRings) {
  const Audio changed = chord().change(0.2, voiced({"level_db=-10"})).render(voiced(), 1);
  EXPECT_NEAR(level_db(changed, 0.5, 1), level_db(chord().render(voiced(), 1), 0.5, 1) - 10, 1);
}

TEST_P(LiveChange, ADragOfAnyStringParameterKeepsTheChordAndMakesNoClick) {
  const Audio untouched = chord().render(voiced(), 1.5);
  for (const auto& [name, start, step] : {std::tuple("a4_hz", 440.0, 3.0),
                                          {"stiffness", 1.0, 0.15},
                                          {"decay", 1.0, 0.02},
                                          {"unison_width", 1.0, 0.02},
                                          {"resonance", 1.0, 0.05}}) {
    Performance performance = chord();
    for (int move = 1; move <= 4; ++move)
      performance.change(0.6 + 0.07 * move, voiced({fmt::format("{}={}", name, start + step * move)}));
    const Audio dragged = performance.render(voiced(), 1.5);
    EXPECT_NEAR(level_db(dragged, 0.9, 1.5), level_db(untouched, 0.9, 1.5), 1.5) << name;
    EXPECT_LT(roughness_db(dragged, 0.6, 1.5), roughness_limit_db(untouched, 0.6, 1.5)) << name;
  }
}

TEST_P(LiveChange, AJumpToOtherKeysStringsLeavesTheChordAsItWas) {
  const Audio jumped = chord().change(0.3, voiced({"a4_hz=520"})).render(voiced(), 0.8);
  EXPECT_LT(difference_db(chord().render(voiced(), 0.8), jumped, 0, 0.8), -100);
}

TEST_P(LiveChange, IsLeftForTheNextNoteWhereItWouldOutlastABlock) {
  // A piano's strings stay in their waveguides while they are bent.
  Performance bass = Performance().send(0, {0xE0, 0, 65}).press(0, 28, 80).press(0, 35, 80);
  const Audio untouched = bass.render(voiced(), 0.2, 192000);
  const Audio changed = bass.change(0.1, voiced({"a4_hz=445"})).render(voiced(), 0.2, 192000);
  EXPECT_LT(difference_db(untouched, changed, 0, 0.2), -100);
}

TEST_P(LiveChange, ANoteKeepsItsStrengthThoughItHasJustBeenPlayed) {
  const double untouched_db =
      level_db(Performance().press(0, 41, 80).render(voiced(), 0.6, 48000, 64), 0.2, 0.6);
  for (const double age_s : {0.002, 0.008, 0.02, 0.05}) {
    const Audio audio =
        Performance().press(0, 41, 80).change(age_s, voiced({"a4_hz=441"})).render(voiced(), 0.6, 48000, 64);
    EXPECT_NEAR(level_db(audio, 0.2, 0.6), untouched_db, 1) << age_s;
  }
}

TEST_P(LiveChange, KeysPedalAndWheelKeepTheirHold) {
  Performance performance;
  performance.send(0, {0xE0, 0, 96}).press(0, 57, 80).sustain(0.1, 127).note(0.1, 0.1, 64, 80);
  performance.release(0.5, 57).sustain(1, 0);
  const Audio untouched = performance.render(voiced(), 2.5);
  const Audio audio = performance.change(0.3, voiced({"decay=1.01"})).render(voiced(), 2.5);
  for (const double key : {58, 65})
    EXPECT_NEAR(tone_db(audio, equal_tempered_hz(key), 0.6, 1),
                tone_db(untouched, equal_tempered_hz(key), 0.6, 1), 1);
  EXPECT_LT(level_db(audio, 2.3, 2.5), level_db(audio, 0.8, 1) - 35);
}

INSTANTIATE_TEST_SUITE_P(Instruments, LiveChange, testing::Values("grand", "nylon"));

TEST(AWholePiano, IsRetunedWithEveryStringRinging) {
  Performance all;
  for (int key = 21; key <= 108; ++key) all.press(0, key, key == 69 ? 110 : 20);
  const Audio audio = all.change(0.1, dry_preset("grand", {"a4_hz=452"})).render(dry_preset("grand"), 0.8);
  EXPECT_GT(tone_db(audio, 452, 0.2, 0.8), tone_db(audio, 440, 0.2, 0.8) + 15);
}

TEST(AWholePiano, StaysWholeAndPlayableWhileItsKeysMoveOver) {
  const Preset before = dry_preset("grand", {"volume_db=-20"});
  Performance all;
  for (int key = 21; key <= 100; ++key) all.press(0, key, 50);
  for (int i = 0; i < 12; ++i)
    all.press(0.202 + 0.003 * i, 108 - 7 * i, 70).release(0.203 + 0.003 * i, 23 + 5 * i);
  const Audio untouched = all.render(before, 0.6, 48000, 64);
  const Audio changed =
      all.change(0.2, dry_preset("grand", {"volume_db=-20", "decay=1.001"})).render(before, 0.6, 48000, 64);
  for (const double from_s : {0.2, 0.22, 0.24, 0.26, 0.3, 0.55})
    EXPECT_LT(difference_db(untouched, changed, from_s, from_s + 0.02), -20) << from_s;
}

TEST(AnotherInstrument, LeavesRingingNotesAsTheyWere) {
  for (const auto& [first, second] : {std::pair("grand", "upright"), {"nylon", "steel"}}) {
    Performance performance = Performance().press(0, 57, 80);
    const Audio untouched = performance.render(dry_preset(first), 0.6);
    EXPECT_LT(
        difference_db(untouched, performance.change(0.2, dry_preset(second)).render(dry_preset(first), 0.6),
                      0, 0.6),
        -100);
  }
}

}  // namespace
}  // namespace aliquot::test
