#include "app/media/sound_file.h"

#include <gmock/gmock.h>
#include <sys/resource.h>

#include <cmath>
#include <csignal>
#include <fstream>

#include "app/media/recorder.h"
#include "design/base/input_error.h"
#include "tests/support/shared_files.h"

namespace aliquot {
namespace {

using testing::HasSubstr;

Audio sine(std::size_t frames) {
  Audio audio{48000, {std::vector<float>(frames), std::vector<float>(frames)}};
  for (std::size_t i = 0; i < frames; ++i) {
    audio.channels[0][i] = 0.5F * std::sin(0.05F * static_cast<float>(i));
    audio.channels[1][i] = -0.5F * audio.channels[0][i];
  }
  return audio;
}

void expect_same_start(const Audio& found, const Audio& wanted, float tolerance) {
  ASSERT_LE(found.frames(), wanted.frames());
  for (int channel = 0; channel < 2; ++channel) {
    for (std::size_t i = 0; i < found.frames(); ++i) {
      ASSERT_NEAR(found.channels[channel][i], wanted.channels[channel][i], tolerance) << i;
    }
  }
}

void push(Recorder& recorder, const Audio& audio) {
  recorder.push(audio.channels[0].data(), audio.channels[1].data(), static_cast<int>(audio.frames()));
}

/// Makes writes fail past a size, as on a full disk.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) {
    std::signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~FileSizeLimit() { setrlimit(RLIMIT_FSIZE, &before_); }

 private:
  rlimit before_{};
};

TEST(SoundFile, EveryContainerReadsBack) {
  const test::ScratchFolder folder;
  const Audio audio = sine(20000);
  for (const auto& [name, tolerance] : {std::pair("é 音.WAV", 0.0F), {"a.flac", 1e-6F}, {"a.ogg", 0.05F}}) {
    write_sound_file(folder / name, audio);
    const Audio read = read_sound_file(folder / name);
    EXPECT_EQ(read.rate_hz, audio.rate_hz);
    EXPECT_EQ(read.frames(), audio.frames());
    expect_same_start(read, audio, tolerance);
  }
  std::ofstream(folder / "memory.wav") << encode_sound(audio, Container::kWav);
  expect_same_start(read_sound_file(folder / "memory.wav"), audio, 1e-4F);
}

TEST(SoundFile, RefusesWhatIsNotSound) {
  const test::ScratchFolder folder;
  std::ofstream(folder / "text.wav") << "not sound";
  write_sound_file(folder / "nan.wav", {48000, {{0.0F, NAN}}});
  write_sound_file(folder / "empty.wav", {48000, {{}}});
  for (const char* name : {"text.wav", "nan.wav", "empty.wav", "missing.wav", "."}) {
    EXPECT_THROW(read_sound_file(folder / name), InputError) << name;
  }
}

TEST(SoundFile, AFailedWriteLeavesTheOldFileAndNothingElse) {
  for (const char* name : {"a.wav", "a.flac", "a.ogg"}) {
    const test::ScratchFolder folder;
    write_sound_file(folder / name, sine(100));
    const FileSizeLimit limit(6000);
    EXPECT_THROW(write_sound_file(folder / name, sine(200000)), std::runtime_error) << name;
    EXPECT_EQ(read_sound_file(folder / name).frames(), 100U);
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
  }
}

TEST(Recorder, ATakeIsReadableBeforeItEndsAndNeverReplacesAnother) {
  const test::ScratchFolder folder;
  write_sound_file(folder / "take.wav", sine(100));
  Recorder recorder;
  ASSERT_EQ(recorder.start(folder / "take.wav", 48000), folder / "take-2.wav");
  push(recorder, sine(4800));
  while (recorder.status().seconds < 0.1) std::this_thread::sleep_for(std::chrono::milliseconds(10));
  const Audio unfinished = read_sound_file(folder / "take-2.wav");
  EXPECT_EQ(unfinished.frames(), 4800U);
  expect_same_start(unfinished, sine(4800), 1e-6F);
  EXPECT_EQ(read_sound_file(folder / "take.wav").frames(), 100U);
}

TEST(Recorder, AFullDiskGivesAnErrorAndKeepsWhatWasWritten) {
  const test::ScratchFolder folder;
  const FileSizeLimit limit(60000);
  Recorder recorder;
  recorder.start(folder / "take.wav", 48000);
  push(recorder, sine(48000));
  recorder.stop();
  EXPECT_THAT(recorder.status().error, HasSubstr("cannot write"));
  const Audio kept = read_sound_file(folder / "take.wav");
  EXPECT_GT(kept.frames(), 9900U);
  expect_same_start(kept, sine(48000), 1e-6F);
}

TEST(Recorder, ANewRateGoesOnInANewFile) {
  const test::ScratchFolder folder;
  Recorder recorder;
  recorder.start(folder / "take.wav", 48000);
  push(recorder, sine(100));
  EXPECT_FALSE(recorder.follow_rate(48000));
  EXPECT_TRUE(recorder.follow_rate(44100));
  push(recorder, sine(200));
  recorder.stop();
  EXPECT_EQ(read_sound_file(folder / "take.wav").frames(), 100U);
  EXPECT_EQ(read_sound_file(folder / "take-2.wav").rate_hz, 44100);
}

}  // namespace
}  // namespace aliquot
