#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "design/calibration/measure/note_spectrum.h"
#include "design/compile/keyboard.h"
#include "engine/core/decibels.h"
#include "tests/support/performance.h"

namespace aliquot::test {
namespace {

double band_db(const Audio& audio, double low_hz, double high_hz, double from_s, double to_s) {
  const PowerDensity density = power_density(audio, from_s, to_s - from_s, to_s - from_s);
  double power = 0;
  for (std::size_t bin = density.bin_at(low_hz); bin < density.bin_at(high_hz); ++bin)
    power += density.bins[bin] * density.bin_hz;
  return power_db(power);
}

Audio mixed(const Audio& audio, float left, float right) {
  Audio mix{audio.rate_hz, {audio.channels[0]}};
  for (std::size_t n = 0; n < audio.frames(); ++n)
    mix.channels[0][n] = left * audio.channels[0][n] + right * audio.channels[1][n];
  mix.channels.push_back(mix.channels[0]);
  return mix;
}

// A plain A4, to which a test gives one detail.
Preset one_note(const std::vector<std::string>& settings = {"resonance=0"}) {
  Preset preset = dry_preset("textbook", settings);
  preset.tuning.choose("equal");
  PianoNote note = note_for_key(preset.piano, 69);
  note.pan = note.inharmonicity = 0;
  note.partials.assign(3, {.level_db = -25});
  preset.piano.notes = {note};
  return preset;
}

TEST(MeasuredResonance, ImpossibleGainsDoNotDrownTheNote) {
  Preset preset = bare_preset("grand");
  const auto loudness_db = [&preset] {
    Performance chord;
    chord.send(0, {0xB0, 64, 127});
    for (const int key : {48, 64, 79}) chord.press(0.3, key, 84);
    return level_db(chord.render(preset, 2), 0.3, 2);
  };
  const double plain_db = loudness_db();
  preset.pedal.emplace();
  for (auto& row : preset.pedal->region_gains) row.fill(1);
  for (int i = 0; i < 200; ++i) {
    preset.pedal->modes.push_back({.frequency_hz = 100.0 + 4 * i,
                                   .decay_rate = 1,
                                   .gain = std::polar(200.0, 1.0 * i * i),
                                   .key = 30 + i / 8});
  }
  EXPECT_NEAR(loudness_db(), plain_db, 3);
}

TEST(Stereo, EachPartialTakesItsPlaceAndKeepsItsLevel) {
  Preset preset = one_note();
  const Audio centred = Performance().press(0, 69, 84).render(preset, 0.5);
  preset.piano.notes[0].partials[0].side = 0.5;
  preset.piano.notes[0].partials[1].side = -0.5;
  const Audio audio = Performance().press(0, 69, 84).render(preset, 0.5);
  for (const auto& [frequency_hz, left_over_right_db] : {std::pair{440, 9.54}, {880, -9.54}, {1320, 0.0}}) {
    EXPECT_NEAR(tone_db(mixed(audio, 1, 0), frequency_hz, 0.1, 0.5) -
                    tone_db(mixed(audio, 0, 1), frequency_hz, 0.1, 0.5),
                left_over_right_db, 0.3);
    EXPECT_NEAR(tone_db(audio, frequency_hz, 0.1, 0.5), tone_db(centred, frequency_hz, 0.1, 0.5), 0.2);
  }
}

TEST(Stereo, RecordedAndBlendedKeysSpreadTheirPartialsAndSurviveMono) {
  const Preset preset = bare_preset("grand");
  Performance scale;
  for (int key = 36; key < 84; ++key) scale.note(0.1 * (key - 36), 0.1, key, 84);
  const Audio whole = scale.render(preset, 5), mono = mixed(whole, 0.5, 0.5);
  std::vector<double> losses_db;
  for (double low_hz = 125; low_hz < 5000; low_hz *= 2)
    losses_db.push_back(band_db(whole, low_hz, 2 * low_hz, 0, 5) - band_db(mono, low_hz, 2 * low_hz, 0, 5));
  EXPECT_LT(std::ranges::max(losses_db) - std::ranges::min(losses_db), 4);

  for (const int key : {60, 61}) {
    const Audio audio = Performance().press(0, key, 84).render(preset, 0.4);
    std::vector<double> balances_db;
    for (int number = 1; number <= 8; ++number) {
      const double low_hz = (number - 0.3) * equal_tempered_hz(key),
                   high_hz = (number + 0.4) * equal_tempered_hz(key);
      balances_db.push_back(band_db(mixed(audio, 1, 0), low_hz, high_hz, 0, 0.4) -
                            band_db(mixed(audio, 0, 1), low_hz, high_hz, 0, 0.4));
    }
    EXPECT_GT(std::ranges::max(balances_db) - std::ranges::min(balances_db), 6) << key;
  }
}

TEST(Attack, ItsModesSoundAtOnceAndLeaveTheToneAlone) {
  Preset preset = one_note();
  const Audio plain = Performance().press(0, 69, 84).render(preset, 0.3);
  preset.piano.notes[0].attack = {{.frequency_hz = 3000, .decay_per_s = 100, .left = 0.05, .right = 0}};
  const Audio audio = Performance().press(0, 69, 84).render(preset, 0.3);
  const auto added_db = [&](double from_s, double to_s) {
    return level_db(plain, from_s, to_s) + difference_db(plain, audio, from_s, to_s);
  };
  EXPECT_NEAR(added_db(0.002, 0.007) - added_db(0.012, 0.017), 100 * 0.01 * kDbPerNeper, 1);
  EXPECT_GT(band_db(audio, 2500, 3500, 0, 0.02), band_db(plain, 2500, 3500, 0, 0.02) + 20);
  EXPECT_LT(difference_db(plain, audio, 0.08, 0.3), -80);
}

TEST(Attack, OnlyASoftBlowClattersASecondTime) {
  Preset preset = one_note();
  preset.piano.notes[0].knock = {{.frequency_hz = 150, .decay_per_s = 60, .left = 0.05, .right = 0.05}};
  preset.piano.notes[0].clatter = {{.velocity = 40, .delay_s = 0.2F, .gain = 0.25F}, {.velocity = 80}};
  const auto second_knock_db = [&](int velocity) {
    const Audio audio = Performance().press(0, 69, velocity).render(preset, 0.3);
    return band_db(audio, 80, 220, 0.2, 0.28) - band_db(audio, 80, 220, 0, 0.08);
  };
  EXPECT_NEAR(second_knock_db(40), -12, 1);
  EXPECT_LT(second_knock_db(90), -40);
}

TEST(Dampers, StopTheNoiseThatStandsForAStringButNotTheUndampedLines) {
  Preset preset = one_note();
  preset.piano.notes[0].diffuse.back().fill(1e-7F);
  preset.piano.notes[0].knock = {{.frequency_hz = 2400, .decay_per_s = 2, .left = 0.01, .right = 0.01}};
  const Audio held = Performance().press(0, 69, 84).render(preset, 0.9),
              released = Performance().note(0, 0.2, 69, 84).render(preset, 0.9);
  EXPECT_LT(band_db(released, 3000, 6000, 0.6, 0.9), band_db(held, 3000, 6000, 0.6, 0.9) - 30);
  EXPECT_NEAR(tone_db(released, 2400, 0.6, 0.9), tone_db(held, 2400, 0.6, 0.9), 0.2);
}

TEST(Noises, AReleasedKeyThumpsATenthOfASecondLater) {
  const Audio audio =
      Performance().press(0, 60, 1).release(0.1, 60).render(bare_preset("grand", {"key_noise_db=0"}), 0.5);
  EXPECT_GT(level_db(audio, 0.19, 0.24), level_db(audio, 0.1, 0.13) + 10);
  EXPECT_GT(level_db(audio, 0.19, 0.24), level_db(audio, 0.4, 0.5) + 15);
}

TEST(Noises, ThePedalsRingIsDarkAndHasNoEdgeEvenInAPresetThatDoesNotDescribeIt) {
  for (const char* name : {"grand", "textbook"}) {
    const Audio audio = Performance().sustain(0, 127).render(dry_preset(name), 1.5);
    EXPECT_NEAR(band_db(audio, 44, 88, 0.5, 1.5) - band_db(audio, 707, 1414, 0.5, 1.5), 28, 6) << name;
    const double step = std::exp2(0.25);
    for (double hz = 1000; hz < 7000; hz *= step)
      EXPECT_LT(band_db(audio, hz / step, hz, 0.5, 1.5) - band_db(audio, hz, hz * step, 0.5, 1.5), 12)
          << name << " at " << hz;
  }
}

TEST(Resonance, ThePedalPutsAHaloAroundEachPartialOverADarkFloor) {
  const Preset preset = dry_preset("grand", {"pedal_noise_db=-60"});
  const Audio plain = Performance().press(0.1, 72, 90).render(preset, 1.9),
              pedalled = Performance().sustain(0, 127).press(0.1, 72, 90).render(preset, 1.9);
  const auto sixty_hz_db = [](const Audio& audio, double from_hz) {
    return band_db(audio, from_hz, from_hz + 60, 0.6, 1.9);
  };
  for (const double partial_hz : {1049, 1577}) {
    EXPECT_GT(sixty_hz_db(pedalled, partial_hz + 12), sixty_hz_db(plain, partial_hz + 12) + 6);
    EXPECT_GT(sixty_hz_db(pedalled, partial_hz + 12), sixty_hz_db(pedalled, partial_hz + 230) + 6);
  }
  EXPECT_GT(sixty_hz_db(pedalled, 300), sixty_hz_db(pedalled, 2880) + 15);
}

TEST(Resonance, AMeasuredModeAnswersAKnockAtItsOwnGainAndStillCannotDrownATone) {
  Preset preset = one_note({});
  preset.piano.notes[0].knock = {{.frequency_hz = 200, .decay_per_s = 60, .left = 0.01, .right = 0.01}};
  const auto with_gain = [&](double gain) {
    preset.pedal.emplace().modes = {{.frequency_hz = 200, .decay_rate = 1, .gain = gain, .key = 55},
                                    {.frequency_hz = 440, .decay_rate = 1, .gain = gain, .key = 57}};
    for (auto& row : preset.pedal->region_gains) row.fill(1);
    preset.voicing.apply("pedal_noise_db=-60");
    preset.piano.notes[0].partials[0].level_db = -70;
    return Performance().sustain(0, 127).press(0.1, 69, 84).render(preset, 1.2);
  };
  const Audio weak = with_gain(0.3), strong = with_gain(30);
  EXPECT_NEAR(tone_db(strong, 200, 0.7, 1.2) - tone_db(weak, 200, 0.7, 1.2), 40, 2);
  EXPECT_LT(tone_db(strong, 440, 0.7, 1.2) - tone_db(weak, 440, 0.7, 1.2), 35);
}

}  // namespace
}  // namespace aliquot::test
