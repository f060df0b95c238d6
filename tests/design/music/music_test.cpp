#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "design/base/input_error.h"
#include "design/calibration/calibrate.h"
#include "design/calibration/music/align.h"
#include "design/calibration/music/replay.h"
#include "design/compile/keyboard.h"
#include "design/math/statistics.h"
#include "engine/core/decibels.h"
#include "tests/support/performance.h"

namespace aliquot::test {
namespace {

using testing::HasSubstr;

constexpr std::array kScale{43, 45, 48, 50, 52, 55, 57, 60, 62, 64, 67, 69, 72, 76, 79};

// Notes and pairs of notes from a pentatonic scale, some followed by a rest.
std::vector<PlayedMessage> improvise(unsigned seed, double seconds) {
  std::mt19937 random(seed);
  std::vector<PlayedMessage> messages;
  for (double time_s = 0.3; time_s < seconds;) {
    const double length_s = 0.2 + 0.1 * (random() % 6);
    const std::size_t first = random() % kScale.size();
    for (std::size_t voice = 0; voice < 1 + first % 2; ++voice) {
      const auto key = static_cast<std::uint8_t>(kScale[(first + 6 * voice) % kScale.size()]);
      messages.push_back({time_s, {0x90, key, static_cast<std::uint8_t>(45 + random() % 55)}});
      messages.push_back({time_s + length_s, {0x80, key, 64}});
    }
    time_s += length_s + (random() % 4 == 0 ? 0.9 : 0.02);
  }
  std::ranges::stable_sort(messages, {}, &PlayedMessage::time_s);
  return messages;
}

struct Clock {
  double offset_s = 0, drift = 0;
  double late_s = 0;  // Of the notes struck in odd seconds.
};

PerformanceSource record(const std::vector<PlayedMessage>& messages, const Preset& preset,
                         const Clock& clock) {
  Performance performance;
  for (const auto& [time_s, message] : messages) {
    const bool is_late = message.status == 0x90 && static_cast<int>(time_s) % 2 == 1;
    const double at_s = clock.offset_s + time_s * (1 + clock.drift) + (is_late ? clock.late_s : 0);
    if (at_s >= 0) performance.send(at_s, message);
  }
  Audio audio = performance.render(preset, clock.offset_s + messages.back().time_s + 2, kMusicRateHz);
  std::mt19937 random(5);
  std::normal_distribution<float> noise(0, 3e-5F);
  for (float& sample : audio.channels[0]) sample += noise(random);
  return {.name = "piece.wav", .messages = messages, .load = [audio] { return audio; }};
}

Preset plain_piano(const std::vector<std::string>& settings = {}) {
  Preset preset = dry_preset("textbook", settings);
  preset.tuning.choose("equal");
  return preset;
}

TEST(Alignment, FindsOffsetDriftAndAPitchASemitoneFlat) {
  const std::vector<PlayedMessage> messages = improvise(1, 70);
  for (const auto& [clock, a4, semitones] :
       {std::tuple{Clock{.offset_s = 55.3, .drift = 0.002}, "a4_hz=440", 0},
        {{.offset_s = -12, .drift = -0.001}, "a4_hz=415", -1}}) {
    RecordedPerformance performance = load_performance(record(messages, plain_piano({a4}), clock));
    const Alignment found = align_with_recording(performance);
    EXPECT_NEAR(found.offset_s + 40 * found.drift, clock.offset_s + 40 * clock.drift, 0.03);
    EXPECT_NEAR(found.drift, clock.drift, 0.0006);
    EXPECT_EQ(found.semitones, semitones);
  }
}

TEST(Alignment, FindsEachNotesOwnDelay) {
  RecordedPerformance performance =
      load_performance(record(improvise(2, 30), plain_piano(), {.late_s = 0.02}));
  const std::vector<Excerpt> excerpts = cut_into_excerpts(std::span(&performance, 1));
  std::array<std::vector<double>, 2> delays_s;
  replay(plain_piano({"hammer_hardness=-0.5"}), excerpts, false,
         [&](std::size_t index, const Replay& played) {
           const std::vector<double> found_s = note_delays_s(excerpts[index], played.samples, played.from_s);
           for (std::size_t i = 0; i < found_s.size(); ++i) {
             if (!std::isnan(found_s[i]))
               delays_s[static_cast<int>(excerpts[index].notes()[i].on_s) % 2].push_back(found_s[i]);
           }
         });
  ASSERT_GE(delays_s[1].size(), 3);
  EXPECT_NEAR(median(delays_s[0]), 0, 0.003);
  EXPECT_NEAR(median(delays_s[1]), 0.02, 0.005);
}

TEST(Music, RefusesMidiOfAnotherPieceSilenceAndAGuitar) {
  PerformanceSource source = record(improvise(3, 40), plain_piano(), {});
  const auto refusal = [&source](const char* base) -> std::string {
    try {
      calibrate({}, {source}, load_preset(base));
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  };
  EXPECT_THAT(refusal("textbook-guitar"), HasSubstr("only a piano"));
  source.messages = improvise(4, 40);
  EXPECT_THAT(refusal("textbook"), HasSubstr("piece.wav: skipped: its MIDI does not match"));
  source.load = [] { return Audio{16000, {std::vector<float>(16000)}}; };
  EXPECT_THAT(refusal("textbook"), HasSubstr("silent"));
}

TEST(Music, CanBeCancelled) {
  CalibrationOptions options;
  options.progress = [](double share, const std::string&) { return share < 0.08; };
  EXPECT_THROW(calibrate({}, {record(improvise(3, 20), plain_piano(), {})}, load_preset("textbook"), options),
               CalibrationCancelled);
}

TEST(Music, AKnownPianoInARoomComesBack) {
  Preset truth = plain_piano({"a4_hz=444", "stiffness=1.5", "decay=0.7", "hammer_hardness=-0.5",
                              "level_db@60=5", "room_db=-9", "room_decay_s=2"});
  truth.piano.dampers.bass_t60_s = 1;
  truth.piano.dampers.treble_t60_s = 0.33;
  PerformanceSource stray = record(improvise(8, 15), truth, {});
  stray.name = "stray.wav";
  stray.messages = improvise(9, 15);
  const Preset base = load_preset("textbook");
  const Calibration result =
      calibrate({}, {record(improvise(7, 80), truth, {.offset_s = 3.2, .drift = 0.0004}), stray}, base);

  EXPECT_THAT(result.notices, testing::ElementsAre(HasSubstr("stray.wav: skipped")));
  ASSERT_EQ(result.performances.size(), 1);
  EXPECT_NEAR(result.performances[0].offset_s, 3.2, 0.005);
  EXPECT_NEAR(result.performances[0].drift, 0.0004, 0.0001);
  ASSERT_EQ(result.verdict.scores.size(), 1);
  EXPECT_LT(result.verdict.scores[0].error_db, 0.5 * result.verdict.scores[0].base_error_db);
  EXPECT_THAT(result.verdict.advice, testing::Contains(HasSubstr("Play more from A0")));

  Preset fitted = result.preset;
  const double room_s = fitted.voicing.get(Parameter::kRoomDecayS);
  EXPECT_NEAR(room_s / 2, 1, 0.2);
  fitted.tuning.choose("recorded");
  for (Preset* preset : {&truth, &fitted})
    preset->voicing.apply("room_db=-60"), preset->voicing.apply("variation=0");
  Performance keys;
  for (std::size_t i = 0; i < kScale.size(); ++i) keys.note(1.5 * i, 0.7, kScale[i], 75);
  const Audio real = keys.render(truth, 23), made = keys.render(fitted, 23);
  std::vector<double> cents, decays, dampings, levels_db;
  for (std::size_t i = 0; i < kScale.size(); ++i) {
    const PianoNote& note = fitted.piano.notes[kScale[i] - kLowestPianoKey];
    const auto ratio_of_falls = [&](double from_s, double to_s) {
      const auto fall_db = [&](const Audio& audio) {
        return level_db(audio, 1.5 * i + from_s, 1.5 * i + from_s + 0.06) -
               level_db(audio, 1.5 * i + to_s, 1.5 * i + to_s + 0.06);
      };
      return std::abs(fall_db(made) / fall_db(real) - 1);
    };
    cents.push_back(std::abs(1200 * std::log2(note.frequency_hz / equal_tempered_hz(note.key) * 440 / 444)));
    decays.push_back(ratio_of_falls(0.1, 0.62));
    dampings.push_back(ratio_of_falls(0.72, 0.9));
    levels_db.push_back(level_db(made, 1.5 * i, 1.5 * i + 0.4) - level_db(real, 1.5 * i, 1.5 * i + 0.4));
  }
  EXPECT_LT(median(cents), 1);
  EXPECT_LT(median(decays), 0.15);
  EXPECT_LT(median(dampings), 0.15);
  EXPECT_NEAR(levels_db[std::ranges::find(kScale, 60) - kScale.begin()], median(levels_db), 2);
  EXPECT_NEAR(1200 * std::log2(recorded_hz(fitted.piano, 58) / equal_tempered_hz(58)), 15.7, 2)
      << "a key that was never played";
  std::printf(
      "median errors: %.2f cents, decay %.0f%%, dampers %.0f%%; room %.2f s for 2; held out %.2f dB against "
      "%.2f\n",
      median(cents), 100 * median(decays), 100 * median(dampings), room_s, result.verdict.scores[0].error_db,
      result.verdict.scores[0].base_error_db);
}

}  // namespace
}  // namespace aliquot::test
