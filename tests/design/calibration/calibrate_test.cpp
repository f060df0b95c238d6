#include "design/calibration/calibrate.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "design/base/input_error.h"
#include "design/compile/blend_notes.h"
#include "design/compile/keyboard.h"
#include "engine/core/decibels.h"
#include "tests/support/performance.h"

namespace aliquot::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

constexpr double kLeadInS = 0.3;

Preset as_recorded(Preset preset) {
  preset.tuning.choose("recorded");
  preset.voicing.set(Parameter::kRoomDb, kOffDb);
  return preset;
}

Audio play(const Preset& preset, int key, int velocity, double seconds = 4) {
  return Performance().press(kLeadInS, key, velocity).render(as_recorded(preset), seconds + kLeadInS);
}

double peak_of(const Audio& audio) {
  double peak = 0;
  for (const auto& channel : audio.channels) {
    for (const float sample : channel) peak = std::max<double>(peak, std::abs(sample));
  }
  return peak;
}

// With white noise 50 dB under the note's peak.
Audio hissy(Audio audio) {
  std::mt19937 random(7);
  std::normal_distribution<float> noise(0, peak_of(audio) * amplitude_of(-50));
  for (auto& channel : audio.channels) {
    for (float& sample : channel) sample += noise(random);
  }
  return audio;
}

Audio shaped(Audio audio, const std::function<double(double share)>& gain) {
  for (auto& channel : audio.channels) {
    for (std::size_t i = 0; i < channel.size(); ++i) channel[i] *= gain(1.0 * i / channel.size());
  }
  return audio;
}

NoteSource source(int key, int velocity, Audio audio, const std::string& name = "note") {
  return {name, key, 1.0 * velocity, 0, -1, [audio = std::move(audio)] { return audio; }};
}

// A plain piano that is sharp, stiffer and shorter than the textbook's.
Preset known_piano() {
  Preset preset = dry_preset("textbook");
  for (PianoNote& note : preset.piano.notes) {
    note.frequency_hz *= std::exp2(13.0 / 1200);
    note.inharmonicity *= 1.6;
    for (double& coefficient : note.decay.coefficients) coefficient *= 1.5;
  }
  return preset;
}

double cents_between(double a_hz, double b_hz) { return 1200 * std::log2(a_hz / b_hz); }

TEST(Calibration, RecoversAKnownPianoThroughNoise) {
  const Preset known = known_piano();
  std::vector<NoteSource> sources;
  for (const int key : {21, 45, 69, 93}) sources.push_back(source(key, 100, hissy(play(known, key, 100))));
  const Calibration result = calibrate(sources, dry_preset("grand"));
  ASSERT_EQ(result.keys.size(), 4);
  for (const CalibratedKey& key : result.keys) {
    const PianoNote truth = note_for_key(known.piano, key.key);
    EXPECT_NEAR(cents_between(key.frequency_hz, truth.frequency_hz), 0, 0.5) << key.key;
    EXPECT_NEAR(key.inharmonicity / truth.inharmonicity, 1, 0.05) << key.key;
    const Audio heard = play(result.preset, key.key, 100, 2.2);
    double worst = 0;
    for (int number = key.key < 30 ? 3 : 1; number <= (key.key < 80 ? 6 : 1); ++number) {
      const double frequency_hz = stiff_partial_hz(truth.frequency_hz, truth.inharmonicity, number);
      // Two windows span at most 35 dB, after which the recording's weaker partials are under its noise.
      const double window_s = std::min(key.key < 80 ? 0.9 : 0.3, 2 / truth.decay.decay_rate(frequency_hz));
      const double decay_per_s =
          measure_ringing(heard.channels[0], 48000, frequency_hz, 0.5, window_s).decay_per_s;
      EXPECT_NEAR(decay_per_s / truth.decay.decay_rate(frequency_hz), 1, 0.1)
          << key.key << " partial " << number;
      EXPECT_NEAR(key.decay.decay_rate(frequency_hz) / truth.decay.decay_rate(frequency_hz), 1, 0.1)
          << key.key << " partial " << number;
      worst = std::max(worst, std::abs(decay_per_s / truth.decay.decay_rate(frequency_hz) - 1));
    }
    std::printf("key %d: %.2f cents, inharmonicity %.1f%%, decay %.1f%%\n", key.key,
                cents_between(key.frequency_hz, truth.frequency_hz),
                100 * (key.inharmonicity / truth.inharmonicity - 1), 100 * worst);
  }
}

TEST(Calibration, ThreeNotesGiveAWholeEvenKeyboardThatSurvivesSaving) {
  const Preset upright = dry_preset("upright");
  std::vector<NoteSource> sources;
  for (const int key : {48, 60, 72}) sources.push_back(source(key, 90, play(upright, key, 90)));
  Preset preset = parse_preset(to_yaml(calibrate(sources, dry_preset("grand")).preset), "three.yaml");
  preset.voicing.set(Parameter::kRoomDb, kOffDb);
  Performance scale;
  for (int i = 0; i < 88; ++i) scale.press(0.4 * i, 21 + i, 70).control(0.4 * i + 0.31, 120, 0);
  const Audio audio = scale.render(preset, 0.4 * 88);
  for (int i = 1; i < 88; ++i) {
    EXPECT_NEAR(level_db(audio, 0.4 * i, 0.4 * i + 0.3), level_db(audio, 0.4 * i - 0.4, 0.4 * i - 0.1), 4)
        << 21 + i;
  }
  const Audio real = play(upright, 60, 90, 2), learned = play(preset, 60, 90, 2);
  EXPECT_NEAR(centroid_hz(learned, 0.3, 1) / centroid_hz(real, 0.3, 1), 1, 0.08);
  EXPECT_NEAR(level_db(learned, 0.3, 0.8) - level_db(learned, 1.5, 2),
              level_db(real, 0.3, 0.8) - level_db(real, 1.5, 2), 1.5);
}

TEST(Calibration, LearnsNeitherHissNorHumNorAFadeOut) {
  const Preset known = known_piano();
  const Audio clean = play(known, 57, 90);
  Audio spoilt = hissy(clean);
  for (auto& channel : spoilt.channels) {
    for (std::size_t i = 0; i < channel.size(); ++i) channel[i] += 1e-3 * std::sin(kTwoPi * 100 * i / 48000);
  }
  spoilt = shaped(spoilt, [](double share) { return std::min(1.0, 4 * (1 - share)); });
  const Audio learned = play(calibrate({source(57, 90, spoilt)}, known).preset, 57, 90);
  const double gain_db = level_db(learned, 0.3, 0.8) - level_db(clean, 0.3, 0.8);
  EXPECT_NEAR(level_db(learned, 3.7, 4.2) - gain_db, level_db(clean, 3.7, 4.2), 2);
  for (const double frequency_hz : {100.0, 9000.0, 13000.0}) {
    EXPECT_LT(tone_db(learned, frequency_hz, 0.8, 1.8) - gain_db,
              tone_db(spoilt, frequency_hz, 0.8, 1.8) - 10)
        << frequency_hz;
  }
}

TEST(Calibration, TakesDynamicsFromTheBaseWhereFilesAreNormalised) {
  const Preset known = known_piano();
  std::vector<NoteSource> sources;
  for (const int velocity : {40, 110}) {
    const Audio audio = play(known, 69, velocity, 2);
    sources.push_back(
        source(69, velocity, shaped(audio, [peak = peak_of(audio)](double) { return 0.9 / peak; })));
  }
  const Calibration result = calibrate(sources, known);
  EXPECT_THAT(result.notices, Contains(HasSubstr("file by file")));
  for (const int velocity : {40, 110}) {
    EXPECT_NEAR(level_db(play(result.preset, 69, velocity, 0.5), 0.3, 0.8),
                level_db(play(known, 69, velocity, 0.5), 0.3, 0.8), 1.5);
  }
}

TEST(Calibration, ABadOrMistunedRecordingLeavesItsNeighboursAlone) {
  const Preset known = known_piano();
  Preset sour = known;
  for (PianoNote& note : sour.piano.notes) note.frequency_hz *= std::exp2(-45.0 / 1200);
  const Audio silence{48000, {std::vector<float>(96000)}};
  Audio noise = silence;
  noise.channels[0][100] = 1;
  std::vector<NoteSource> sources{source(64, 90, silence, "silence.wav"),
                                  source(62, 90, hissy(noise), "noise.wav"),
                                  source(10, 90, silence, "too-low.wav")};
  for (const int key : {66, 69, 72})
    sources.push_back(source(key, 90, play(key == 69 ? sour : known, key, 90, 2)));
  const Calibration result = calibrate(sources, known);
  EXPECT_THAT(result.notices, Contains(HasSubstr("silence.wav: skipped: it is silent")));
  EXPECT_THAT(result.notices, Contains(HasSubstr("noise.wav: skipped")));
  EXPECT_THAT(result.notices, Contains(HasSubstr("too-low.wav: skipped")));
  const auto cents_off = [&](int key) {
    return cents_between(recorded_hz(result.preset.piano, key), recorded_hz(known.piano, key));
  };
  EXPECT_NEAR(cents_off(69), -45, 1);
  for (const int key : {30, 60, 68, 70, 80}) EXPECT_NEAR(cents_off(key), 0, 6) << key;
}

double fall_db(const Audio& audio, double by_s) {
  return level_db(audio, kLeadInS, kLeadInS + 0.3) - level_db(audio, by_s, by_s + 0.6);
}

TEST(Calibration, AShortNoteGoesOnAsTheBaseOrALongerNeighbourDoes) {
  const Preset grand = dry_preset("grand"), slow = dry_preset("textbook");
  const Calibration alone = calibrate({source(60, 90, play(grand, 60, 90, 1.1))}, grand);
  EXPECT_THAT(alone.notices, Contains(HasSubstr("short notes")));
  EXPECT_THAT(alone.verdict.advice, Contains(HasSubstr("Hold each note")));
  EXPECT_NEAR(fall_db(play(alone.preset, 60, 90), 3.5), fall_db(play(grand, 60, 90), 3.5), 5);

  Preset quick = slow;
  for (PianoNote& note : quick.piano.notes) hasten_decay(note, 2);
  const Calibration pair =
      calibrate({source(57, 90, play(quick, 57, 90, 1.1)), source(58, 90, play(quick, 58, 90, 5))}, slow);
  ASSERT_GT(fall_db(play(quick, 57, 90), 3.5), fall_db(play(slow, 57, 90), 3.5) + 8);
  EXPECT_NEAR(fall_db(play(pair.preset, 57, 90), 3.5), fall_db(play(quick, 57, 90), 3.5), 3);
}

TEST(Calibration, AMutedStringDoesNotBecomeAKey) {
  const Preset known = dry_preset("textbook");
  std::vector<NoteSource> sources;
  for (const int key : {62, 66}) sources.push_back(source(key, 90, play(known, key, 90, 2)));
  const auto muted = [](double share) { return amplitude_of(-70 * share); };
  sources.push_back(source(64, 90, shaped(play(known, 64, 90, 0.9), muted), "chuck.wav"));
  const Calibration result = calibrate(sources, known);
  EXPECT_THAT(result.notices, Contains(HasSubstr("chuck.wav: skipped: it falls")));
  EXPECT_NEAR(fall_db(play(result.preset, 64, 90, 2), 1.3), fall_db(play(known, 64, 90, 2), 1.3), 2);
}

TEST(Verdict, JudgesOnWhatTheFitHasNotHeard) {
  const Preset known = known_piano(), base = dry_preset("upright");
  std::vector<NoteSource> sources{source(72, 80, play(known, 72, 80, 2)),
                                  source(72, 100, play(known, 72, 100, 2)),
                                  source(74, 80, play(known, 74, 80, 2))};
  const Verdict good = calibrate(sources, base).verdict;
  ASSERT_EQ(good.scores.size(), 2);
  for (const Verdict::Score& score : good.scores) EXPECT_LT(score.error_db, 0.6 * score.base_error_db);
  EXPECT_THAT(good.summary, HasSubstr("much closer"));
  EXPECT_THAT(good.advice.front(), HasSubstr("Record"));

  // A fit can follow a take of another piano, but nothing that was kept from that take can predict it.
  sources[0] = source(72, 80, play(base, 72, 80, 2));
  const Verdict mixed = calibrate(sources, base).verdict;
  EXPECT_THAT(mixed.scores[1].material, HasSubstr("1 take"));
  EXPECT_GT(mixed.scores[1].error_db, mixed.scores[1].base_error_db + 2);
  EXPECT_THAT(mixed.summary, HasSubstr("further from"));

  const Verdict none = calibrate({sources[2]}, base).verdict;
  EXPECT_TRUE(none.scores.empty());
  EXPECT_THAT(none.summary, HasSubstr("not known"));
}

TEST(Verdict, JudgesAGuitarToo) {
  const Preset known = dry_preset("archtop");
  const Verdict verdict =
      calibrate({source(64, 70, play(known, 64, 70, 2)), source(64, 100, play(known, 64, 100, 2)),
                 source(66, 100, play(known, 66, 100, 2))},
                dry_preset("nylon"))
          .verdict;
  ASSERT_EQ(verdict.scores.size(), 2);
  for (const Verdict::Score& score : verdict.scores) EXPECT_LT(score.error_db, score.base_error_db);
}

TEST(Calibration, SaysWhyNothingIsUsableAndCanBeCancelled) {
  const Preset base = dry_preset("textbook");
  EXPECT_THAT(
      [&] {
        calibrate({source(60, 90, Audio{48000, {{0.5F, -0.5F}}})}, base);
      },
      testing::ThrowsMessage<InputError>(HasSubstr("less than")));
  CalibrationOptions options;
  options.progress = [](double share, const std::string&) { return share < 0.3; };
  EXPECT_THROW(calibrate({source(81, 90, play(base, 81, 90, 1))}, base, options), CalibrationCancelled);
}

}  // namespace
}  // namespace aliquot::test
