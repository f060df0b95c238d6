// The program against real JACK and PulseAudio servers.

#include <gmock/gmock.h>

#include <csignal>

#include "app/devices/audio_stream.h"
#include "app/media/sound_file.h"
#include "engine/dsp/peak.h"
#include "tests/app/live/jack_keyboard.h"
#include "tests/support/sandbox.h"

namespace aliquot::test {
namespace {

using testing::HasSubstr;

const std::string kDemo = ALIQUOT_SOURCE_DIR "/assets/demos/piano.mid";
constexpr double kAudible = 1e-3;

class LivePlay : public testing::Test {
 protected:
  void start(Words flags = {}) {
    flags.insert(flags.begin(), {"play", "--no-gui", "--record", "take.wav"});
    program_ = sandbox_.start_aliquot(flags);
    ASSERT_TRUE(program_->says("recording to")) << program_->errors();
  }

  /// A4 twice a second, or once and held.
  std::unique_ptr<Process> plug_in_keyboard(bool holds_key = false) {
    return holds_key ? sandbox_.start({"jack_midiseq", "keys", "4800000", "96000", "45", "4000000"})
                     : sandbox_.start({"jack_midiseq", "keys", "24000", "0", "69", "20000"});
  }

  Audio take(const std::string& name = "take.wav") const {
    try {
      return read_sound_file(sandbox_ / name);
    } catch (const std::exception&) {
      return {48000, {{}}};  // It has no samples yet.
    }
  }

  /// Waits until the take has grown by a second that is audible.
  bool records_sound(const std::string& name = "take.wav") const {
    const double start_s = take(name).seconds();
    return eventually([&] {
      sleep_seconds(0.1);
      const Audio audio = take(name);
      return audio.seconds() > start_s + 1 && rms_between(audio, -0.5, -0.0) > kAudible;
    });
  }

  void expect_tidy_end() {
    program_->signal(SIGINT);
    EXPECT_EQ(program_->wait(20), 0) << program_->errors();
  }

  Sandbox sandbox_;
  std::unique_ptr<Process> program_;
};

TEST_F(LivePlay, PlaysAndRecordsAKeyboardPluggedInLater) {
  SKIP_WITHOUT_PROGRAM("jackd");
  sandbox_.start_jack();
  start();
  EXPECT_THAT(sandbox_.run({"jack_lsp"})->output(), HasSubstr("aliquot-midi:in"));
  const auto keyboard = plug_in_keyboard();
  ASSERT_TRUE(records_sound()) << program_->errors();
  EXPECT_THAT(sandbox_.run_aliquot({"devices"})->output(),
              testing::AllOf(HasSubstr("system"), HasSubstr("keys:out")));

  sandbox_.run({"jack_rec", "-f", "speakers.wav", "-d", "1", "aliquot:outport 0"});
  EXPECT_GT(rms_between(take("speakers.wav"), 0, 1), kAudible);
  expect_tidy_end();
  EXPECT_NEAR(cents_from(440, take(), -1, -0.0), 0, 10);
}

TEST_F(LivePlay, ReleasesTheNotesOfAKeyboardThatVanishes) {
  SKIP_WITHOUT_PROGRAM("jackd");
  sandbox_.start_jack();
  start({"--dry", "--set", "decay=4"});
  const auto keyboard = plug_in_keyboard(/*holds_key=*/true);
  ASSERT_TRUE(records_sound()) << program_->errors();
  ASSERT_TRUE(records_sound()) << "the note should still be held";
  keyboard->signal(SIGTERM);
  ASSERT_TRUE(program_->says("its notes are released"));
  const double gone_s = take().seconds();
  ASSERT_TRUE(eventually([&] { return take().seconds() > gone_s + 1.5; }));
  const Audio audio = take();
  EXPECT_LT(rms_between(audio, gone_s + 1.3, gone_s + 1.5),
            0.03 * rms_between(audio, gone_s - 0.8, gone_s - 0.6));
}

TEST_F(LivePlay, NotesFromASteadySourceKeepTheirSpacingWithinLongBlocks) {
  SKIP_WITHOUT_PROGRAM("jackd");
  sandbox_.start_jack(48000, 1024);
  start({"--preset", "textbook", "--dry", "--set", "variation=0", "--set", "resonance=0", "--set",
         "damper_speed=4", "--set", "decay=0.2"});
  constexpr int kSpacingFrames = 12345;
  const auto keyboard =
      sandbox_.start({"jack_midiseq", "keys", std::to_string(kSpacingFrames), "0", "72", "1000"});
  ASSERT_TRUE(records_sound());
  const double from_s = take().seconds() - 0.3;
  ASSERT_TRUE(eventually([&] { return take().seconds() > from_s + 4; }));

  const std::vector<float> samples = take().channels[0];
  const float threshold = peak_of(samples) / 4;
  std::vector<int> errors_frames;
  for (int i = static_cast<int>(from_s * 48000), last_loud = i, last_onset = 0; i < std::ssize(samples);
       ++i) {
    if (std::abs(samples[i]) < threshold || i - std::exchange(last_loud, i) < 4000) continue;
    if (last_onset > 0) errors_frames.push_back(std::abs(i - last_onset - kSpacingFrames));
    last_onset = i;
  }
  ASSERT_GE(errors_frames.size(), 12U);
  RecordProperty("errors_frames", testing::PrintToString(errors_frames));
  // On a busy machine the server skips a client's cycle now and then. Notes that start with their block would
  // all be 57 or 967 frames off.
  std::ranges::sort(errors_frames);
  EXPECT_LE(errors_frames[errors_frames.size() * 2 / 3], 2) << testing::PrintToString(errors_frames);
}

TEST_F(LivePlay, AProgramChangePicksAPresetAndTheOldNoteRingsOn) {
  SKIP_WITHOUT_PROGRAM("jackd");
  sandbox_.start_jack(48000, 2048);
  start({"--programs", "textbook, textbook-guitar", "--dry", "--set", "decay=4"});
  JackKeyboard keyboard(sandbox_.jack_server_name());
  ASSERT_TRUE(program_->says("listening to"));
  keyboard.send({0x90, 33, 110});  // Under a guitar's compass.
  ASSERT_TRUE(records_sound());
  keyboard.send({0xC0, 9});
  ASSERT_TRUE(program_->says("there is no program 10"));
  keyboard.send({0xC0, 1});
  ASSERT_TRUE(program_->says("program 2: textbook-guitar"));
  ASSERT_TRUE(records_sound());
  ASSERT_TRUE(records_sound()) << "the piano's note should ring on";

  keyboard.send({0x80, 33, 64});
  const auto is_quiet = [&] { return rms_between(take(), -0.3, -0.0) < kAudible / 10; };
  const auto ignores_a_key_over_it = [&] {
    if (!is_quiet()) return false;
    keyboard.send({0x90, 105, 127});
    const double sent_s = take().seconds();
    return eventually([&] { return take().seconds() > sent_s + 0.7; }) &&
           rms_between(take(), sent_s, sent_s + 0.7) < kAudible / 10;
  };
  // On a slow machine the guitar may still be compiling.
  EXPECT_TRUE(eventually(ignores_a_key_over_it)) << "a piano would play it";
  keyboard.send({0x90, 45, 110});
  EXPECT_TRUE(records_sound());
}

TEST_F(LivePlay, ATakeSurvivesKillNine) {
  SKIP_WITHOUT_PROGRAM("jackd");
  sandbox_.start_jack();
  start({"--midi-file", kDemo});
  ASSERT_TRUE(records_sound());
  const double seconds_before = take().seconds();
  program_->signal(SIGKILL);
  program_->wait();
  EXPECT_GE(take().seconds(), seconds_before);
}

TEST_F(LivePlay, OutlivesJackChangingItsBufferDyingAndReturningAtAnotherRate) {
  SKIP_WITHOUT_PROGRAM("jackd");
  Process& server = sandbox_.start_jack();
  start();
  auto keyboard = plug_in_keyboard();
  ASSERT_TRUE(records_sound());

  sandbox_.run({"jack_bufsize", "512"});
  ASSERT_TRUE(program_->says("512 frames")) << program_->errors();
  ASSERT_TRUE(records_sound()) << program_->errors();

  server.signal(SIGKILL);
  keyboard->signal(SIGKILL);
  ASSERT_TRUE(program_->says("reconnecting")) << program_->errors();
  sandbox_.start_jack(44100);
  keyboard = plug_in_keyboard();
  ASSERT_TRUE(records_sound("take-2.wav")) << program_->errors();
  expect_tidy_end();
  EXPECT_GT(take().seconds(), 2);
  EXPECT_NEAR(cents_from(440, take("take-2.wav"), -1, -0.0), 0, 10);
}

TEST_F(LivePlay, EndsThoughTheServerIsFrozen) {
  SKIP_WITHOUT_PROGRAM("jackd");
  Process& server = sandbox_.start_jack();
  start({"--midi-file", kDemo});
  ASSERT_TRUE(records_sound());
  server.signal(SIGSTOP);
  ASSERT_TRUE(program_->says("reconnecting"));
  program_->signal(SIGINT);
  EXPECT_EQ(program_->wait(20), 1) << program_->errors();
  EXPECT_GT(take().seconds(), 1);
}

TEST_F(LivePlay, HearsAnInputThroughPulseAudio) {
  SKIP_WITHOUT_PROGRAM("pulseaudio");
  sandbox_.start_pulseaudio();
  start({"--midi-file", kDemo, "--preset", "textbook"});
  setenv("PULSE_SERVER", ("unix:" + (sandbox_ / ".pulse-socket").string()).c_str(), 1);
  setenv("PULSE_COOKIE", (sandbox_ / ".pulse-cookie").c_str(), 1);
  std::atomic<bool> has_heard = false;
  AudioStream input({.api = "pulse", .device = "Monitor"}, Direction::kInput, [&](const AudioBlock& block) {
    if (peak_of(std::span(block.right, block.frames)) > kAudible) has_heard = true;
  });
  input.start();
  EXPECT_TRUE(eventually([&] { return has_heard.load(); }));
}

TEST_F(LivePlay, OutlivesARestartOfPulseAudio) {
  SKIP_WITHOUT_PROGRAM("pulseaudio");
  Process& server = sandbox_.start_pulseaudio();
  // Callbacks can race only if they are quicker than real time, which under a sanitizer the grand is not.
  start({"--midi-file", kDemo, "--preset", "textbook", "--set", "resonance=0", "--dry"});
  EXPECT_THAT(program_->errors(), HasSubstr("8.0 ms"));
  ASSERT_TRUE(records_sound());
  const double seconds_before = take().seconds();
  server.signal(SIGKILL);
  ASSERT_TRUE(program_->says("reconnecting"));
  EXPECT_LT(take().seconds(), seconds_before + 5) << "racing callbacks must not flood the take";
  sandbox_.start_pulseaudio();
  ASSERT_TRUE(records_sound()) << program_->errors();
  expect_tidy_end();
}

}  // namespace
}  // namespace aliquot::test
