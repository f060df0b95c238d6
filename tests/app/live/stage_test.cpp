#include "app/devices/stage.h"

#include <gmock/gmock.h>

#include "app/devices/midi_inputs.h"
#include "app/devices/stream_watchdog.h"
#include "app/media/midi_track.h"
#include "design/preset/preset.h"
#include "engine/dsp/peak.h"
#include "tests/support/heap_calls.h"
#include "tests/support/shared_files.h"

namespace aliquot {
namespace {

using testing::ElementsAre;

std::vector<int> statuses(std::span<const TimedMessage> messages) {
  std::vector<int> found;
  for (const TimedMessage& timed : messages) found.push_back(timed.message.status);
  return found;
}

TEST(Stage, TheWholeAudioCallbackNeitherAllocatesNorFrees) {
  const test::ScratchFolder folder;
  const auto preset = std::make_shared<const Preset>(load_preset("textbook"));
  const auto stage = std::make_unique<Stage>(preset, 48000);
  stage->prepare({"", "", 48000});
  stage->recorder().start(folder / "take.wav", 48000);
  stage->metronome().set({.is_on = true});
  std::array<float, 256> left{}, right{};
  long heap_calls = 0;
  for (int block = 0; block < 300; ++block) {
    if (block % 20 == 0) {
      stage->send({0x90, static_cast<std::uint8_t>(40 + block / 20), 90});
      stage->player().play(std::vector<Cue>{{0, {0xB0, 7, 90}}, {0.01, {0x91, 70, 90}}}, 0, 0.05);
      stage->clips().play({48000, {std::vector<float>(500)}});
      stage->sound().load(preset, Change::kSettings);
    }
    heap_calls +=
        test::count_heap_calls([&] { stage->render(left.data(), right.data(), left.size(), false); });
  }
  EXPECT_GT(peak_of(left), 0.001);
  EXPECT_EQ(heap_calls, 0);
}

// Meant for ThreadSanitizer above all.
TEST(Stage, EveryHandoverWorksWhileAnotherThreadRenders) {
  const test::ScratchFolder folder;
  const auto preset = std::make_shared<const Preset>(load_preset("textbook-guitar"));
  const auto stage = std::make_unique<Stage>(preset, 48000);
  stage->prepare({"", "", 48000});
  std::jthread audio([&](const std::stop_token& stop) {
    std::array<float, 64> left{}, right{};
    for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::microseconds(200))) {
      stage->render(left.data(), right.data(), left.size(), false);
    }
  });
  for (int round = 0; round < 60; ++round) {
    if (round % 20 == 0) stage->recorder().start(folder / "take.wav", 48000);
    stage->sound().load(preset, round % 20 == 0 ? Change::kInstrument : Change::kSettings);
    stage->player().play(std::vector<Cue>{{0, {0x91, 70, 90}}}, 0, 0.01);
    stage->clips().play({48000, {std::vector<float>(500)}});
    stage->metronome().set({.is_on = round % 2 == 0});
    stage->send({0x90, 60, 90});
    while (stage->take_played().empty()) std::this_thread::yield();
    stage->sound().activity();
    ASSERT_LE(peak_of(stage->meters().history()), 1);
  }
  stage->recorder().stop();
  EXPECT_GT(stage->recorder().status().peak, 0.001);
  EXPECT_THAT(stage->take_notices(), testing::IsEmpty());
}

TEST(PiecePlayer, CuesLandOnTheirFramesAndStoppingReleasesThem) {
  PiecePlayer player;
  std::array<TimedMessage, 16> out{};
  player.play(std::vector<Cue>{{0.5, {0xB0, 64, 127}}, {0.6, {0x90, 50, 80}}, {1.13, {0x90, 60, 80}}}, 1, 9);
  EXPECT_THAT(statuses(std::span(out).first(player.collect(out, 100, 1000))), ElementsAre(0xB0))
      << "the pedal is chased";
  ASSERT_EQ(player.collect(out, 100, 1000), 1U);
  EXPECT_EQ(out[0].frame, 30);
  player.stop();
  EXPECT_THAT(statuses(std::span(out).first(player.collect(out, 100, 1000))), ElementsAre(0x80, 0xB0));
  EXPECT_FALSE(player.is_playing());
}

TEST(MidiInbox, AStrokeByTwoRoutesPlaysOnceAndALostLaneIsReleased) {
  const auto inbox = std::make_unique<MidiInbox>();
  std::array<TimedMessage, 2> out{};
  for (const int lane : {1, 2}) inbox->post(lane, {0x90, 60, 80});
  EXPECT_EQ(inbox->collect(out, {}), 1U);
  inbox->post(2, {0x90, 61, 80});
  inbox->post(2, {0xB0, 64, 127});
  inbox->release(2);
  std::vector<int> heard;
  for (int block = 1; block < 5; ++block) {
    for (const int status : statuses(std::span(out).first(inbox->collect(out, {.steady_s = 1.0 * block}))))
      heard.push_back(status);
  }
  EXPECT_THAT(heard, ElementsAre(0x90, 0xB0, 0x80, 0x80, 0xB0));
}

TEST(MidiInbox, NotesKeepTheirSpacingThoughTheAudioThreadIsUnsteady) {
  const auto inbox = std::make_unique<MidiInbox>();
  constexpr int kFrames = 1024;
  constexpr double kRateHz = 48000, kSpacingS = 0.0377;
  BlockClock clock;
  std::array<TimedMessage, 8> out{};
  std::vector<double> delays_s;
  for (int block = 0, posted = 0; block < 600; ++block) {
    const double start_s = block * kFrames / kRateHz, now_s = start_s + (block % 3 == 1 ? 0.002 : 0);
    for (; posted * kSpacingS < now_s; ++posted)
      inbox->post(1, {0x90, 60, 80}, {.steady_s = posted * kSpacingS});
    const BlockTime time{
        .steady_s = clock.next(now_s, kFrames / kRateHz), .frames = kFrames, .rate_hz = kRateHz};
    for (const TimedMessage& timed : std::span(out).first(inbox->collect(out, time)))
      delays_s.push_back(start_s + timed.frame / kRateHz - kSpacingS * static_cast<double>(delays_s.size()));
  }
  ASSERT_GT(delays_s.size(), 300U);
  EXPECT_LT(std::ranges::max(delays_s) - std::ranges::min(delays_s), 0.001);
}

TEST(MidiInbox, AKeyboardThatSensedActivelyAndFallsSilentIsReleased) {
  const auto inbox = std::make_unique<MidiInbox>();
  std::array<TimedMessage, 8> out{};
  const auto collect = [&](double now_s) {
    return statuses(std::span(out).first(inbox->collect(out, {.steady_s = now_s})));
  };
  inbox->post_bytes(1, std::array<std::uint8_t, 1>{0xFE}, {.steady_s = 1});
  inbox->post_bytes(1, std::array<std::uint8_t, 3>{0x90, 60, 80}, {.steady_s = 1.2});
  inbox->post_bytes(2, std::array<std::uint8_t, 3>{0x91, 64, 80}, {.steady_s = 1.2});
  EXPECT_THAT(collect(1.5), ElementsAre(0x90, 0x91));
  EXPECT_THAT(collect(1.7), ElementsAre(0x80));
  inbox->post_bytes(1, std::array<std::uint8_t, 3>{0x90, 60, 80}, {.steady_s = 2});
  EXPECT_THAT(collect(9), ElementsAre(0x90)) << "until it senses again, silence means nothing";
}

TEST(Stage, AnUnpluggedPedalComesUpWhicheverWayItWorks) {
  for (const bool is_inverted : {false, true}) {
    Preset preset = load_preset("textbook-guitar");
    preset.voicing.set(Parameter::kPedalInvert, is_inverted);
    const auto stage = std::make_unique<Stage>(std::make_shared<const Preset>(preset), 48000);
    stage->prepare({"", "", 48000});
    const auto depth = [&] {
      std::array<float, 2048> left{}, right{};
      stage->render(left.data(), right.data(), left.size(), false);
      return stage->sound().activity().pedal_depth[0];
    };
    depth();
    for (const std::uint8_t value : {0, 127}) {
      stage->inbox().post(1, {0xB0, 64, value});
      EXPECT_EQ(depth(), (value > 0) != is_inverted ? 1 : 0);
      stage->inbox().release(1);
      EXPECT_EQ(depth(), 0);
    }
  }
}

TEST(MidiPorts, AChosenKeyboardIsFoundUnderAnotherNumberAndTheLoopbackIsNone) {
  const std::vector<std::string> names{"Midi Through:Midi Through Port-0 14:0", "P:P MIDI 1 28:0",
                                       "P:P MIDI 1 32:0"};
  EXPECT_THAT(ports_matching(names, "P:P MIDI 1 24:0"), ElementsAre(names[1], names[2]));
  EXPECT_THAT(ports_matching(names, "P:P MIDI 1 32:0"), ElementsAre(names[2]));
  EXPECT_THAT(ports_matching(names, "24:0"), testing::IsEmpty());
  EXPECT_FALSE((MidiPort{"alsa", names[0]}.is_keyboard()));
  EXPECT_TRUE((MidiPort{"alsa", names[1]}.is_keyboard()));
}

TEST(StreamWatchdog, BearsDriftAndBurstsButNotSilenceOrARace) {
  StreamWatchdog watchdog;
  watchdog.start(0);
  double now_s = 0;
  for (int block = 0; block < 100000; ++block) {
    if (block % 10 == 0) now_s += 0.099;
    ASSERT_TRUE(watchdog.count_block(now_s, 0.01));
  }
  EXPECT_EQ(watchdog.judge(now_s + 0.5), StreamWatchdog::Verdict::kWell);
  EXPECT_EQ(watchdog.judge(now_s + 1.5), StreamWatchdog::Verdict::kStalled);
  for (int block = 0; block < 50; ++block) watchdog.count_block(now_s, 0.01);
  EXPECT_EQ(watchdog.judge(now_s), StreamWatchdog::Verdict::kRacing);
}

TEST(Metronome, KeepsTimeOverManyBeats) {
  Metronome metronome;
  metronome.set({.is_on = true, .beats_per_minute = 210});
  std::vector<float> left(48000 * 30), right(left.size());
  for (std::size_t start = 0; start < left.size(); start += 128)
    metronome.process(&left[start], &right[start], 128, 48000);
  const std::size_t hundredth_beat = 100 * 48000 * 60 / 210;
  EXPECT_LT(peak_of(std::span(left).subspan(hundredth_beat - 1000, 999)), 1e-5);
  EXPECT_GT(peak_of(std::span(left).subspan(hundredth_beat, 12)), 0.1);
}

}  // namespace
}  // namespace aliquot
