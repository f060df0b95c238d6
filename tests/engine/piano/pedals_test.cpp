#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "design/instrument/scala.h"
#include "engine/core/decibels.h"
#include "tests/support/performance.h"

namespace aliquot::test {
namespace {

constexpr int kSostenuto = 66, kSoftPedal = 67;
constexpr int kC3 = 48, kC4 = 60, kG4 = 67;

double bare_db(const Performance& performance, double from_s, double to_s) {
  return level_db(performance.render(bare_preset("grand"), to_s), from_s, to_s);
}

TEST(Sustain, HasADeadZoneAndThenHoldsMoreWithEveryStep) {
  const auto left_db = [](int depth) {
    return bare_db(Performance().sustain(0, depth).note(0.1, 0.2, kC4, 90), 0.55, 0.65);
  };
  const double up_db = left_db(0), down_db = left_db(127);
  EXPECT_NEAR(left_db(6), up_db, 0.01);
  EXPECT_NEAR(left_db(25), up_db, 0.01);
  double last_db = up_db;
  for (int depth = 40; depth <= 90; depth += 10) {
    const double now_db = left_db(depth);
    EXPECT_GT(now_db, last_db) << depth;
    EXPECT_LT(now_db, last_db + 16) << depth;
    last_db = now_db;
  }
  EXPECT_LT(left_db(60), down_db - 4);
  EXPECT_NEAR(left_db(100), down_db, 0.01);
  EXPECT_GT(down_db, up_db + 32);
}

// What a damper has taken from one frequency 150 ms after the key was let go.
double damped_db(int key, int partial, int release_velocity = 64) {
  Preset preset = bare_preset("textbook", {"stiffness=0"});
  const Audio held = Performance().press(0, key, 110).render(preset, 0.55);
  const Audio released =
      Performance().press(0, key, 110).release(0.3, key, release_velocity).render(preset, 0.55);
  const double frequency_hz = partial * equal_tempered_hz(key);
  return tone_db(held, frequency_hz, 0.38, 0.52) - tone_db(released, frequency_hz, 0.38, 0.52);
}

TEST(Dampers, TakeHighPartialsFirstAndTheBassSlowly) {
  EXPECT_GT(damped_db(45, 9), 1.55 * damped_db(45, 1));
  EXPECT_GT(damped_db(76, 1), 2 * damped_db(33, 1));
}

TEST(Dampers, TheTopKeysHaveNone) {
  EXPECT_GT(damped_db(88, 1), 20);
  EXPECT_NEAR(damped_db(89, 1), 0, 0.01);
}

TEST(Dampers, FallAsFastAsTheKeyIsLetGo) {
  EXPECT_GT(damped_db(kC4, 1, 127), damped_db(kC4, 1, 64) + 1);
  EXPECT_GT(damped_db(kC4, 1, 64), damped_db(kC4, 1, 5) + 3);
}

TEST(Sustain, CatchesWhatIsLeftEightyMillisecondsLate) {
  const double held_db = bare_db(Performance().press(0, kC3, 90), 1, 1.3);
  const double caught_db = bare_db(Performance().note(0, 0.3, kC3, 90).sustain(0.38, 127), 1, 1.3);
  EXPECT_LT(caught_db, held_db - 3);
  EXPECT_GT(caught_db, held_db - 15);
  EXPECT_LT(bare_db(Performance().note(0, 0.3, kC3, 90), 1, 1.3), caught_db - 40);
}

TEST(Sustain, LiftingItSparesHeldKeys) {
  const Performance held = Performance().press(0, kC4, 90);
  EXPECT_NEAR(bare_db(Performance(held).sustain(0, 127).note(0, 0.1, kG4, 90).sustain(0.3, 0), 1, 1.3),
              bare_db(held, 1, 1.3), 0.1);
}

TEST(Restrike, ASoftBlowDoesNotCutALoudNote) {
  for (const int key : {36, kC4, 79}) {
    const Performance loud = Performance().sustain(0, 127).note(0, 0.1, key, 120);
    EXPECT_NEAR(bare_db(Performance(loud).note(0.3, 0.1, key, 12), 0.4, 0.7), bare_db(loud, 0.4, 0.7), 2)
        << key;
  }
}

TEST(Restrike, RepeatedNotesDoNotPileUp) {
  Performance repeated;
  repeated.sustain(0, 127);
  // Every blow lands in phase with the ringing first partial.
  for (int blow = 0; blow < 40; ++blow) repeated.note(blow * 11 / 110.0, 0.05, 45, 70);
  Preset preset = bare_preset("textbook");
  preset.tuning.choose("equal");
  const Audio audio = repeated.render(preset, 4);
  EXPECT_LT(level_db(audio, 3.5, 4), level_db(audio, 0.01, 0.1) + 9);
}

TEST(Restrike, TheFirstNoteOffDoesNotEndAnOverlappingNote) {
  const Performance overlapping = Performance().note(0, 0.4, kC4, 80).note(0.3, 0.9, kC4, 80);
  const double still_held_db = bare_db(overlapping, 1, 1.2);
  EXPECT_NEAR(still_held_db, bare_db(Performance().press(0, kC4, 80).press(0.3, kC4, 80), 1, 1.2), 0.01);
  EXPECT_LT(bare_db(overlapping, 1.8, 2), still_held_db - 50);
}

TEST(Sostenuto, LatchesOnlyWhatIsHeldAsItCrossesItsThreshold) {
  Performance performance;
  performance.control(0, kSostenuto, 40).note(0, 0.3, kC4, 90).control(0.2, kSostenuto, 70);
  performance.note(0.4, 0.2, 66, 90).control(0.5, kSostenuto, 127).control(1.6, kSostenuto, 0);
  const Audio audio = performance.render(bare_preset("grand"), 2.5);
  const double latched_db = bare_db(Performance().press(0, kC4, 90), 1.2, 1.5);
  EXPECT_NEAR(level_db(audio, 1.2, 1.5), latched_db, 0.1);
  EXPECT_LT(tone_db(audio, equal_tempered_hz(66), 1.2, 1.5), latched_db - 35);
  EXPECT_LT(level_db(audio, 2.2, 2.5), latched_db - 50);
}

TEST(SoftPedal, ChangesLevelColourAndBeatingByDegrees) {
  std::vector<Audio> notes;
  for (const int depth : {0, 64, 127})
    notes.push_back(
        Performance().control(0, kSoftPedal, depth).press(0, kC4, 90).render(bare_preset("grand"), 3));
  for (int i = 1; i < 3; ++i) {
    EXPECT_LT(level_db(notes[i], 0, 0.3), level_db(notes[i - 1], 0, 0.3) - 0.7);
    EXPECT_LT(centroid_hz(notes[i], 0, 0.3), 0.99 * centroid_hz(notes[i - 1], 0, 0.3));
  }
  std::vector<double> changes_db;
  for (int step = 0; step < 13; ++step) {
    const double from_s = 0.2 + 0.2 * step;
    changes_db.push_back(tone_db(notes[2], 523.5, from_s, from_s + 0.2) -
                         tone_db(notes[0], 523.5, from_s, from_s + 0.2));
  }
  EXPECT_GT(std::ranges::max(changes_db) - std::ranges::min(changes_db), 1.5);
}

TEST(Resonance, VelocityOneLiftsADamperSilently) {
  EXPECT_LT(level_db(Performance().press(0, kC4, 1).render(dry_preset("grand"), 0.5), 0, 0.5), -200);
}

void expect_held_key_to_ring(const Preset& preset, double c4_hz) {
  const Performance staccato = Performance().note(0.2, 0.15, kC3, 120);
  const Audio without = staccato.render(preset, 3),
              with = Performance(staccato).note(0, 2, kC4, 1).render(preset, 3);
  const double ringing_db = tone_db(with, c4_hz, 1.2, 1.7);
  EXPECT_GT(ringing_db, tone_db(without, c4_hz, 1.2, 1.7) + 15);
  EXPECT_GT(ringing_db, level_db(with, 0.2, 0.35) - 50);
  EXPECT_LT(tone_db(with, c4_hz, 2.5, 3), ringing_db - 30);
}

TEST(Resonance, AHeldKeyRingsOnAfterTheOctaveBelow) {
  expect_held_key_to_ring(dry_preset("grand"), 261.4);
  expect_held_key_to_ring(dry_preset("upright"), 261.4);
}

TEST(Resonance, FollowsTheTuning) {
  expect_held_key_to_ring(dry_preset("grand", {"a4_hz=415"}), 261.4 * 415 / 440);
}

TEST(Resonance, MeasuredModesObeyTheirOwnKeysDamper) {
  Preset preset = dry_preset("grand");
  preset.pedal.emplace().modes = {{261.4, 0.6, 0.4, kC4}};
  for (auto& row : preset.pedal->region_gains) row.fill(1);
  expect_held_key_to_ring(preset, 261.4);

  const Performance held = Performance().press(0, kC4, 1).note(0.2, 0.15, kC3, 120);
  const double coupled_db = tone_db(held.render(preset, 1.7), 261.4, 1.2, 1.7);
  preset.pedal->region_gains[(kC4 - 21) / 11][(kC3 - 21) / 11] = 0.5;
  EXPECT_NEAR(tone_db(held.render(preset, 1.7), 261.4, 1.2, 1.7), coupled_db - 6, 1);
}

TEST(Resonance, ThePedalAddsBloomButLeavesTheAttack) {
  const Preset preset = dry_preset("grand", {"pedal_noise_db=-60"});
  for (const int key : {40, kC4, 76}) {
    const Audio plain = Performance().press(0.2, key, 100).render(preset, 2.2);
    const Audio pedalled = Performance().sustain(0, 127).press(0.2, key, 100).render(preset, 2.2);
    EXPECT_LT(difference_db(plain, pedalled, 0.2, 0.23), -26) << key;
    EXPECT_GT(difference_db(plain, pedalled, 1.2, 2.2), -20) << key;
    EXPECT_NEAR(level_db(pedalled, 1.2, 2.2), level_db(plain, 1.2, 2.2), 6) << key;
  }
}

TEST(Resonance, ATopNotesKnockSetsTheFreeStringsBelowItRinging) {
  const auto low_ring_db = [](int pedal) {
    const Audio audio = Performance()
                            .sustain(0, pedal)
                            .press(0.1, 103, 110)
                            .render(dry_preset("grand", {"pedal_noise_db=-60"}), 2.6);
    double power = 0;
    for (int key = 52; key < 76; ++key) power += power_of(tone_db(audio, equal_tempered_hz(key), 2, 2.5));
    return power_db(power);
  };
  EXPECT_GT(low_ring_db(127), low_ring_db(0) + 12);
}

double noise_db(const Performance& performance, const std::string& level, double setting_db = 0) {
  const Audio silent = performance.render(bare_preset("grand"), 1.5);
  const Audio noisy =
      performance.render(bare_preset("grand", {level + "=" + std::to_string(setting_db)}), 1.5);
  return level_db(noisy, 0, 1.5) + difference_db(noisy, silent, 0, 1.5);
}

TEST(Noises, ReleaseAndDamperFollowTheKeysSpeedAndTheirLevel) {
  const auto released = [](int velocity) {
    return Performance().press(0, kC4, 70).release(0.5, kC4, velocity);
  };
  for (const char* level : {"key_noise_db", "damper_noise_db"}) {
    const double usual_db = noise_db(released(64), level);
    EXPECT_GT(usual_db, -90) << level;
    EXPECT_GT(noise_db(released(120), level), usual_db + 5) << level;
    EXPECT_NEAR(noise_db(released(64), level, 10), usual_db + 10, 0.5) << level;
  }
}

TEST(Noises, ThePedalFollowsTheFootAndIgnoresJitter) {
  Performance slow, jittering;
  for (int depth = 0; depth < 128; ++depth) slow.sustain(depth * 0.005, depth);
  jittering.sustain(0, 127);
  for (int i = 1; i < 100; ++i) jittering.sustain(i * 0.01, i % 2 == 0 ? 58 : 70);
  const double stamp_db = noise_db(Performance().sustain(0, 127), "pedal_noise_db");
  EXPECT_GT(stamp_db, -85);
  EXPECT_LT(noise_db(slow, "pedal_noise_db"), stamp_db - 8);
  EXPECT_NEAR(noise_db(jittering, "pedal_noise_db"), stamp_db, 0.1);
  EXPECT_GT(noise_db(Performance().sustain(0, 127).sustain(0.7, 0), "pedal_noise_db"), stamp_db + 0.8);
}

TEST(Variation, RepeatedNotesDifferSlightlyAndTheSeedRepeatsThem) {
  const Performance twice = Performance().press(0, kC4, 80).control(0.4, 120, 0).press(0.5, kC4, 80);
  const Audio audio = twice.render(bare_preset("grand", {"variation=1"}), 0.9);
  const double change_db = std::abs(level_db(audio, 0, 0.3) - level_db(audio, 0.5, 0.8));
  EXPECT_GT(change_db, 0.001);
  EXPECT_LT(change_db, 1);
  EXPECT_EQ(audio.channels, twice.render(bare_preset("grand", {"variation=1"}), 0.9).channels);
  EXPECT_NE(audio.channels, twice.render(bare_preset("grand", {"variation=1", "seed=2"}), 0.9).channels);
}

TEST(Piano, SoundsAllItsKeysAtOnce) {
  const Preset preset = bare_preset("grand", {"volume_db=-30"});
  Performance all, low, high;
  for (int key = 21; key <= 108; ++key) {
    all.press(0, key, 90);
    (key % 2 == 0 ? low : high).press(0, key, 90);
  }
  Audio sum = low.render(preset, 0.5);
  const Audio other_half = high.render(preset, 0.5);
  for (int channel = 0; channel < 2; ++channel) {
    for (std::size_t i = 0; i < sum.frames(); ++i)
      sum.channels[channel][i] += other_half.channels[channel][i];
  }
  EXPECT_LT(difference_db(sum, all.render(preset, 0.5), 0, 0.5), -55);
}

TEST(Piano, SoundsTheSameForAnyBlockSizeAndStartsOnItsSample) {
  Performance piece;
  piece.sustain(0.31, 70).control(0.2, kSoftPedal, 50).send(0.6, {0xE0, 0, 70}).sustain(0.9, 0);
  for (int i = 0; i < 20; ++i) piece.note(0.1003 + 0.0371 * i, 0.11, 21 + i * 37 % 88, 30 + 4 * i);
  const Preset preset = dry_preset("grand", {"variation=1", "room_db=-12"});
  const Audio usual = piece.render(preset, 1.5);
  for (const int block_frames : {1, 37, 4096})
    EXPECT_LT(difference_db(usual, piece.render(preset, 1.5, 48000, block_frames), 0, 1.5), -90);
  const auto first_sound = std::ranges::find_if(usual.channels[0], [](float sample) { return sample != 0; });
  EXPECT_EQ(first_sound - usual.channels[0].begin(), std::lround(0.1003 * 48000));
}

}  // namespace
}  // namespace aliquot::test
