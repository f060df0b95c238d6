#include <gmock/gmock.h>

#include <cstdlib>

#include "design/base/text_file.h"
#include "design/calibration/measure/note_spectrum.h"
#include "engine/core/decibels.h"
#include "tests/app/calibrate/made_notes.h"
#include "tests/support/sandbox.h"

namespace aliquot::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

/// A note every `step_s`, from 1 s on.
Audio take_of(const std::vector<double>& keys, double held_s, double step_s) {
  Audio take = room_noise(1 + step_s * static_cast<double>(keys.size()));
  for (double start_s = 1; const double key : keys) {
    add_note(take, key, start_s, 0.1, held_s);
    start_s += step_s;
  }
  return take;
}

FoundNotes find_in(const Audio& take, const NoteChoices& choices = {}) {
  const SoundFiles in_memory{[take](const std::filesystem::path&) { return take; }, has_sound_file_extension};
  const ScratchFolder folder;
  write_file_atomically(folder / "take.wav", "");
  return find_notes({folder / "take.wav"}, in_memory, choices, {});
}

double line_db(const Audio& audio, double hz, double start_s) {
  const PowerDensity density = power_density(audio, start_s, 0.4, 2);
  return power_db(density.bins[density.bin_at(hz)]);
}

/// A vowel of 0.4 s, whose pitch moves in a straight line.
void add_vowel(Audio& audio, double start_s, double from_hz, double to_hz) {
  const auto frames = static_cast<std::size_t>(0.4 * kRateHz),
             first = static_cast<std::size_t>(start_s * kRateHz);
  double phase = 0;
  for (std::size_t n = 0; n < frames; ++n) {
    const double share = static_cast<double>(n) / static_cast<double>(frames),
                 hz = std::lerp(from_hz, to_hz, share);
    phase += kTwoPi * hz / kRateHz;
    for (int number = 1; number <= 20; ++number) {
      audio.channels[0][first + n] +=
          static_cast<float>(0.03 * std::min({1.0, 20 * share, 5 * (1 - share)}) * std::sin(number * phase) /
                             (1 + std::pow((number * hz - 700) / 400, 2)));
    }
  }
}

TEST(SpoiledTakes, VoicesAndCoughsAreNotNotes) {
  Audio take = take_of({48, 55, 60, 67}, 2.5, 4.5);
  add_vowel(take, 4.3, 140, 122);
  add_vowel(take, 8.8, 200, 225);
  add_vowel(take, 13.3, 131, 131);
  std::mt19937 random(2);
  for (int n = 0; n < 8000; ++n) {
    take.channels[0][static_cast<std::size_t>(17.8 * kRateHz) + n] +=
        static_cast<float>(std::normal_distribution(0.0, 0.05)(random) * std::exp(-n / 2000.0));
  }
  const FoundNotes found = find_in(take);
  EXPECT_THAT(keys_of(found), ElementsAre(48, 55, 60, 67));
  EXPECT_THAT(found.notices, Contains(HasSubstr("3 sounds like speech")));

  // Among notes as short as itself, a syllable is known by its sliding pitch.
  Audio staccato = take_of({48, 60}, 0.5, 2.5);
  add_vowel(staccato, 2.4, 140, 122);
  EXPECT_THAT(keys_of(find_in(staccato)), ElementsAre(48, 60));
}

TEST(SpoiledTakes, AutomaticGainIsNamedAndUndone) {
  const Audio clean = take_of({45, 57, 64}, 3, 3.5);
  Audio pumped = clean;
  for (std::size_t n = 0; n < pumped.frames(); ++n) {
    const double since_onset_s = std::fmod(static_cast<double>(n) / kRateHz + 2.5, 3.5);
    pumped.channels[0][n] *= static_cast<float>(amplitude_of(std::min(5 * since_onset_s, 12.0)));
  }
  const FoundNotes found = find_in(pumped), plain = find_in(clean);
  EXPECT_THAT(found.notices, Contains(HasSubstr("automatic gain")));
  EXPECT_THAT(plain.notices, ElementsAre(HasSubstr("holds 3 notes"), HasSubstr("loudness")));
  ASSERT_THAT(keys_of(found), ElementsAre(45, 57, 64));
  const auto fall_db = [](const Audio& note) { return line_db(note, 220, 0.1) - line_db(note, 220, 2.2); };
  EXPECT_NEAR(fall_db(found.sources[1].load()), fall_db(plain.sources[1].load()), 2);
}

TEST(SpoiledTakes, NotesThatRingOnAreNamedAndFilteredOut) {
  const FoundNotes found = find_in(take_of({57, 63, 68}, 100, 1.5));
  ASSERT_THAT(keys_of(found), ElementsAre(57, 63, 68));
  EXPECT_THAT(found.notices, Contains(HasSubstr("notes overlap")));
  const Audio second = found.sources[1].load(), alone = take_of({63}, 100, 1.5);
  EXPECT_LT(line_db(second, 220, 0.3), line_db(second, 311.1, 0.3) - 40);
  EXPECT_NEAR(line_db(second, 311.1, 0.32), line_db(alone, 311.1, 1.3), 0.5);

  const FoundNotes repeated = find_in(take_of({57, 57, 57}, 100, 2));
  EXPECT_NEAR(line_db(repeated.sources[2].load(), 220, 0.3), line_db(found.sources[0].load(), 220, 0.7), 4);
}

TEST(SpoiledTakes, ClippedCrestsAreRebuilt) {
  const Audio clean = take_of({57}, 100, 2);
  Audio clipped = clean;
  for (float& sample : clipped.channels[0]) sample = std::clamp(sample, -0.08F, 0.08F);
  const FoundNotes found = find_in(clipped);
  EXPECT_THAT(found.notices, Contains(HasSubstr("is clipped")));
  const Audio mended = found.sources[0].load();
  const std::size_t skipped = clean.frames() - mended.frames();
  double before = 0, after = 0;
  for (std::size_t n = skipped; n < clean.frames(); ++n) {
    before += std::pow(clipped.channels[0][n] - clean.channels[0][n], 2);
    after += std::pow(mended.channels[0][n - skipped] - clean.channels[0][n], 2);
  }
  EXPECT_LT(power_db(after), power_db(before) - 10);
}

TEST(SpoiledTakes, AFlatInstrumentKeepsItsKeys) {
  EXPECT_THAT(keys_of(find_in(take_of({47.4, 59.4, 66.4}, 1, 1.5))), ElementsAre(48, 60, 67));
  const FoundNotes stated = find_in(take_of({47, 59, 66}, 1, 1.5), {.a4_hz = 415});
  EXPECT_THAT(keys_of(stated), ElementsAre(48, 60, 67));
  EXPECT_NEAR(stated.sources[0].detuning_cents, -100, 5);

  const ScratchFolder folder;
  for (const auto& [name, key] : {std::pair{"C3.wav", 47}, {"C4.wav", 59}, {"G4.wav", 66}})
    write_note(folder / name, key);
  const FoundNotes named = find_notes({folder.path()}, kSoundFiles);
  EXPECT_THAT(keys_of(named), ElementsAre(48, 60, 67));
  EXPECT_THAT(named.notices, Contains(HasSubstr("A4 at 415 Hz")));
}

TEST(PhoneRecordings, AreReadThroughFfmpegOrSayWhatToInstall) {
  const Sandbox box;
  write_file_atomically(box / "broken.m4a", "no sound");
  const std::string path = std::getenv("PATH");
  setenv("PATH", "/nonexistent", 1);
  EXPECT_THAT([&] { read_sound_file(box / "broken.m4a"); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("install ffmpeg")));
  setenv("PATH", path.c_str(), 1);

  write_note(box / "note.wav", 57);
  const std::string encode = "ffmpeg -nostdin -v error -i '" + (box / "note.wav").string() + "' '" +
                             (box / "at 12:30.m4a").string() + "'";
  if (std::system(encode.c_str()) != 0) GTEST_SKIP() << "ffmpeg is not installed";
  const Audio decoded = read_sound_file(box / "at 12:30.m4a");
  EXPECT_NEAR(decoded.seconds(), 2.5, 0.1);
  EXPECT_NEAR(line_db(decoded, 220, 0.6), line_db(read_sound_file(box / "note.wav"), 220, 0.6), 0.5);
  EXPECT_THAT([&] { read_sound_file(box / "broken.m4a"); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("ffmpeg finds no sound")));
}

}  // namespace
}  // namespace aliquot::test
