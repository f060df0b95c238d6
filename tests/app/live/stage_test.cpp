#include "app/devices/stage.h"

#include <gmock/gmock.h>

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
  EXPECT_EQ(inbox->collect(out, 0), 1U);
  inbox->post(2, {0x90, 61, 80});
  inbox->post(2, {0xB0, 64, 127});
  inbox->release(2);
  std::vector<int> heard;
  for (int block = 1; block < 5; ++block) {
    for (const int status : statuses(std::span(out).first(inbox->collect(out, block))))
      heard.push_back(status);
  }
  EXPECT_THAT(heard, ElementsAre(0x90, 0xB0, 0x80, 0x80, 0xB0));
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
