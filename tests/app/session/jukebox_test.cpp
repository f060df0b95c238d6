#include "app/session/jukebox.h"

#include <gmock/gmock.h>

#include "app/live/clip_player.h"

namespace aliquot {
namespace {

/// The milliseconds at which notes start.
std::vector<int> note_times(PiecePlayer& player, int milliseconds) {
  std::vector<int> times;
  std::array<TimedMessage, 64> out{};
  for (int now = 0; now < milliseconds; now += 10) {
    for (const TimedMessage& timed : std::span(out).first(player.collect(out, 10, 1000))) {
      if (starts_note(timed.message)) times.push_back(now + timed.frame);
    }
  }
  return times;
}

TEST(Jukebox, LoopsWithoutAGapAtAnySpeedAndKeepsItsPlace) {
  PiecePlayer player;
  const Voicing voicing;
  Jukebox jukebox(player, voicing);
  jukebox.load({encode_midi_file(std::vector<Cue>{{0, {0x90, 60, 80}}, {1, {0x80, 60, 64}}}), "one second"},
               "");
  jukebox.set_looping(true);
  jukebox.set_speed(2);
  jukebox.play();
  EXPECT_THAT(note_times(player, 1750), testing::ElementsAre(500, 1000, 1500));
  EXPECT_NEAR(jukebox.position_s(), 0.5, 1e-3);
  jukebox.set_speed(0.5);
  EXPECT_THAT(note_times(player, 3500), testing::ElementsAre(1000, 3000));
  jukebox.set_looping(false);
  EXPECT_THAT(note_times(player, 4000), testing::IsEmpty());
  jukebox.set_looping(true);
  jukebox.update();
  EXPECT_FALSE(jukebox.is_playing()) << "the switch alone starts nothing";
}

TEST(ClipPlayer, PausesAndSeeks) {
  ClipPlayer clips;
  const auto next = [&] {
    float left = 0, right = 0;
    clips.process(&left, &right, 1);
    return right;
  };
  clips.play({10, {{0.1F, 0.2F, 0.3F, 0.4F}}}, 0.1);
  EXPECT_EQ(next(), 0.2F);
  clips.set_paused(true);
  EXPECT_EQ(next(), 0);
  EXPECT_NEAR(clips.position_s(), 0.2, 1e-9);
  clips.seek(0.31);
  clips.set_paused(false);
  EXPECT_EQ(next(), 0.4F);
  EXPECT_FALSE(clips.is_playing());
}

}  // namespace

}  // namespace aliquot
