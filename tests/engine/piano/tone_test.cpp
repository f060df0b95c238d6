#include <gtest/gtest.h>

#include <cmath>

#include "design/compile/compile_piano.h"
#include "design/compile/keyboard.h"
#include "engine/core/decibels.h"
#include "engine/strings/waveguide_bank.h"
#include "tests/support/performance.h"

namespace aliquot::test {
namespace {

std::vector<float> impulse_response(const WaveguideModel& model, int frames) {
  WaveguideBank bank({model});
  bank.wake(0);
  std::vector<float> output;
  while (std::ssize(output) < frames) {
    bank[0].block = {output.empty() ? 1.0F : 0.0F};
    bank.process(kTickFrames);
    output.insert(output.end(), bank[0].block.begin(), bank[0].block.end());
  }
  return output;
}

class Waveguides : public testing::TestWithParam<std::tuple<std::string, int>> {};
INSTANTIATE_TEST_SUITE_P(Piano, Waveguides,
                         testing::Combine(testing::Values("grand", "upright"),
                                          testing::Values(44100, 48000, 96000, 192000)));

TEST_P(Waveguides, RingOnTheStiffStringsSeriesForThePresetsTime) {
  const auto [name, rate_hz] = GetParam();
  Preset preset = dry_preset(name);
  preset.tuning.choose("equal");
  const PianoModel model = compile_piano_model(preset, rate_hz);
  double worst_first = 0, worst_partial = 0, worst_decay = 0;
  for (int key = 21; key <= 108; key += rate_hz > 96000 ? 7 : 1) {
    const PianoNote note = note_for_key(preset.piano, key);
    const double first_hz = equal_tempered_hz(key), window_s = std::max(0.04, 14 / first_hz),
                 start_s = 3 / first_hz;
    const auto response =
        impulse_response(model.keys[key - 21].string, (start_s + 2.01 * window_s) * rate_hz);
    for (int number = 1; stiff_partial_hz(first_hz, note.inharmonicity, number) < 6000;
         number += 1 + number / 9) {
      const double frequency_hz = stiff_partial_hz(first_hz, note.inharmonicity, number);
      // One that has lost 90 dB by the end cannot be told from its neighbours.
      if (note.decay.decay_rate(frequency_hz) * (start_s + 2 * window_s) > 10) continue;
      const Ringing ringing = measure_ringing(response, rate_hz, frequency_hz, start_s, window_s);
      const double decay_error = std::abs(note.decay.decay_rate(frequency_hz) / ringing.decay_per_s - 1);
      EXPECT_LT(std::abs(ringing.cents), number == 1 ? 1 : 2) << "key " << key << " partial " << number;
      EXPECT_LT(decay_error, 0.05) << "key " << key << " partial " << number;
      double& worst = number == 1 ? worst_first : worst_partial;
      worst = std::max(worst, std::abs(ringing.cents));
      worst_decay = std::max(worst_decay, decay_error);
    }
  }
  std::printf("worst: first partial %.2f cents, others %.2f cents, decay time %.1f%%\n", worst_first,
              worst_partial, 100 * worst_decay);
}

// One stretch for each strike, with All Sound Off between them.
constexpr double kStrikeEveryS = 0.4, kHeardS = 0.3;

Audio strikes(const Preset& preset, const std::vector<std::pair<int, int>>& notes, double rate_hz = 48000) {
  Performance performance;
  for (std::size_t i = 0; i < notes.size(); ++i) {
    performance.press(kStrikeEveryS * i, notes[i].first, notes[i].second)
        .control(kStrikeEveryS * i + kHeardS + 0.01, 120, 0);
  }
  return performance.render(preset, kStrikeEveryS * notes.size(), rate_hz);
}

double strike_db(const Audio& audio, int index) {
  return level_db(audio, kStrikeEveryS * index, kStrikeEveryS * index + kHeardS);
}
double strike_hz(const Audio& audio, int index) {
  return centroid_hz(audio, kStrikeEveryS * index, kStrikeEveryS * index + kHeardS);
}

TEST(PianoTouch, EveryStepOfVelocityIsLouderAndBrighter) {
  for (const char* name : {"grand", "upright"}) {
    const Preset preset = bare_preset(name, {"volume_db=-6"});
    double range_db = 0;
    const std::array keys{28, 45, 60, 73, 88};
    for (const int key : keys) {
      std::vector<std::pair<int, int>> notes;
      for (int velocity = 10; velocity <= 127; ++velocity) notes.emplace_back(key, velocity);
      const Audio audio = strikes(preset, notes);
      for (int i = 1; i < std::ssize(notes); ++i) {
        EXPECT_GT(strike_db(audio, i), strike_db(audio, i - 1))
            << name << " key " << key << " velocity " << 10 + i;
        EXPECT_GT(strike_hz(audio, i), strike_hz(audio, i - 1))
            << name << " key " << key << " velocity " << 10 + i;
      }
      range_db += (strike_db(audio, 117) - strike_db(audio, 0)) / keys.size();
    }
    EXPECT_NEAR(range_db, 35, 5) << name;
    std::printf("%s: %.1f dB from velocity 10 to 127\n", name, range_db);
  }
}

TEST(PianoTouch, AChromaticScaleIsEven) {
  for (const char* name : {"grand", "upright"}) {
    double largest_step_db = 0;
    for (const int velocity : {25, 64, 120}) {
      std::vector<std::pair<int, int>> notes;
      for (int key = 21; key <= 108; ++key) notes.emplace_back(key, velocity);
      const Audio audio = strikes(dry_preset(name), notes);
      for (int i = 1; i < 88; ++i) {
        const double step_db = std::abs(strike_db(audio, i) - strike_db(audio, i - 1));
        EXPECT_LT(step_db, 4.5) << name << " key " << 21 + i << " velocity " << velocity;
        largest_step_db = std::max(largest_step_db, step_db);
      }
    }
    std::printf("%s: largest step %.1f dB\n", name, largest_step_db);
  }
}

TEST(PianoTone, KeepsItsLevelAndColourAtAnyRateAndPitch) {
  const std::vector<std::pair<int, int>> notes{{24, 50}, {47, 110}, {62, 80}, {85, 40}, {104, 120}};
  const Audio usual = strikes(bare_preset("grand"), notes);
  for (const auto& [rate_hz, a4] :
       {std::pair{44100, "a4_hz=440"}, {192000, "a4_hz=440"}, {48000, "a4_hz=427"}}) {
    const Audio other = strikes(bare_preset("grand", {a4}), notes, rate_hz);
    for (int i = 0; i < 5; ++i) {
      EXPECT_NEAR(strike_db(other, i), strike_db(usual, i), 1) << rate_hz << " " << a4;
      EXPECT_NEAR(strike_hz(other, i) / strike_hz(usual, i), 1, 0.1) << rate_hz << " " << a4;
    }
  }
}

TEST(PianoTone, NoNoteStartsWithAClick) {
  std::vector<std::pair<int, int>> notes;
  for (int key = 21; key <= 108; key += 4) notes.emplace_back(key, 70);
  const Audio audio = strikes(dry_preset("grand"), notes);
  for (int i = 1; i < std::ssize(notes); ++i) {
    const double onset_s = kStrikeEveryS * i;
    EXPECT_LT(tone_db(audio, 20000, onset_s - 0.002, onset_s + 0.002), -85) << notes[i].first;
  }
}

TEST(PianoTone, TheWaveguideCarriesTheNote) {
  Preset without_resonators = bare_preset("grand", {"phantom_db=-60"});
  std::vector<std::pair<int, int>> notes;
  for (PianoNote& note : without_resonators.piano.notes) {
    note.beats.clear();
    notes.emplace_back(note.key, 84);
  }
  const Audio whole = strikes(bare_preset("grand"), notes), waveguide = strikes(without_resonators, notes);
  double change_db = 0;
  for (int i = 0; i < std::ssize(notes); ++i)
    change_db += std::abs(strike_db(waveguide, i) - strike_db(whole, i)) / notes.size();
  EXPECT_LT(change_db, 3);
  std::printf("without resonators a note changes by %.1f dB\n", change_db);
}

TEST(PianoTone, PhantomPartialsGrowWithTheSquareOfTheBlow) {
  const auto phantoms_and_strings_db = [](int velocity) {
    const Performance note = Performance().press(0, 33, velocity);
    const Audio with = note.render(bare_preset("grand"), 0.6),
                without = note.render(bare_preset("grand", {"phantom_db=-60"}), 0.6);
    return std::pair{level_db(with, 0.1, 0.6) + difference_db(with, without, 0.1, 0.6),
                     level_db(without, 0.1, 0.6)};
  };
  const auto soft = phantoms_and_strings_db(45), loud = phantoms_and_strings_db(115);
  EXPECT_GT(loud.first - soft.first, 1.8 * (loud.second - soft.second));
  EXPECT_GT(loud.first - loud.second, -45);
}

TEST(PianoVoicing, HardnessAndStrikePointSetTheColour) {
  const auto colour_hz = [](const std::vector<std::string>& settings) {
    return strike_hz(strikes(bare_preset("grand", settings), {{52, 80}}), 0);
  };
  const double neutral_hz = colour_hz({});
  EXPECT_GT(colour_hz({"hammer_hardness=0.7"}), 1.08 * neutral_hz);
  EXPECT_LT(colour_hz({"hammer_hardness=-0.7"}), 0.93 * neutral_hz);
  EXPECT_GT(colour_hz({"strike_point=0.6"}), 1.08 * neutral_hz);
  EXPECT_GT(colour_hz({"hammer_hardness@52=0.7"}), 1.08 * neutral_hz);
  EXPECT_NEAR(colour_hz({"hammer_hardness@53=0.7"}), neutral_hz, 0.01);
}

TEST(PianoVoicing, StiffnessStretchesThePartialsAndDecayScalesTheirLife) {
  Preset preset = bare_preset("textbook", {"stiffness=3", "decay=0.5"});
  preset.tuning.choose("equal");
  const PianoNote note = note_for_key(preset.piano, 57);
  const double tenth_hz = stiff_partial_hz(220, 3 * note.inharmonicity, 10);
  const Ringing tenth = measure_ringing(Performance().press(0, 57, 100).render(preset, 0.6).channels[0],
                                        48000, tenth_hz, 0.1, 0.2);
  EXPECT_NEAR(tenth.cents, 0, 2);
  EXPECT_NEAR(tenth.decay_per_s / note.decay.decay_rate(tenth_hz), 2, 0.1);
}

TEST(PianoVoicing, DetunedUnisonsPutStringsOnBothSides) {
  const auto sharp_string_db = [](const char* setting) {
    return tone_db(Performance().press(0, 69, 90).render(bare_preset("grand", {setting}), 2),
                   440 * std::exp2(20.0 / 1200), 0, 2);
  };
  EXPECT_GT(sharp_string_db("unison_detune_cents=20"), sharp_string_db("unison_detune_cents=0") + 12);
}

TEST(PianoTone, FollowsThePitchWheelWhileItRingsAndWhenStruckBent) {
  Preset preset = bare_preset("textbook");
  preset.tuning.choose("equal");
  for (const int key : {33, 69, 100}) {
    const Audio plain = Performance().press(0, key, 90).render(preset, 1.2);
    for (const double bend_s : {0.0, 0.2}) {
      const Audio audio = Performance().send(bend_s, {0xE0, 0, 0}).press(0, key, 90).render(preset, 1.2);
      EXPECT_NEAR(measure_ringing(audio.channels[0], 48000, equal_tempered_hz(key - 2), 0.5, 0.3).cents, 0, 1)
          << key;
      EXPECT_NEAR(level_db(audio, 0.3, 0.5), level_db(plain, 0.3, 0.5), 5) << key;
    }
  }
}

}  // namespace
}  // namespace aliquot::test
