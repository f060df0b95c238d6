#include <gmock/gmock.h>

#include <thread>

#include "app/media/midi_piece.h"
#include "app/media/sound_file.h"
#include "app/session/saved_session.h"
#include "design/base/text_file.h"
#include "tests/app/plugin/hosted.h"
#include "tests/support/heap_calls.h"

namespace aliquot::test {

long heap_calls() { return heap_calls_so_far; }

namespace {

/// Half pedalling, the other pedals, release velocities and a bend, and then an MPE zone whose notes bend
/// apart.
std::vector<Cue> pedalled_piece() {
  std::vector<Cue> cues;
  for (int step = 0; step < 12; ++step) {
    const double at_s = 0.11 * step;
    const auto byte = [](int value) { return static_cast<std::uint8_t>(value % 128); };
    cues.insert(cues.end(), {{at_s, {0x90, byte(40 + step * 7 % 40), byte(40 + 7 * step)}},
                             {at_s + 0.02, {0xB0, 64, byte(127 + 45 * step)}},
                             {at_s + 0.04, {0xB0, byte(66 + step % 2), byte(37 * step)}},
                             {at_s + 0.06, {0xE0, byte(11 * step), byte(60 + step)}},
                             {at_s + 0.08, {0x80, byte(40 + step * 7 % 40), byte(5 + 11 * step)}}});
  }
  cues.insert(cues.end(), {{1.4, {0xB0, 101, 0}},
                           {1.4, {0xB0, 100, 6}},
                           {1.4, {0xB0, 6, 15}},
                           {1.5, {0x91, 60, 80}},
                           {1.5, {0x92, 67, 80}},
                           {1.6, {0xE1, 9, 65}},
                           {1.6, {0xE2, 3, 62}},
                           {1.9, {0x81, 60, 64}},
                           {2, {0x82, 67, 64}}});
  return cues;
}

class PluginSound : public Hosted {
 protected:
  void expect_like_render(const std::string& preset, int block_frames) {
    write_file_atomically(sandbox_ / "piece.mid", encode_midi_file(pedalled_piece()));
    ASSERT_EQ(sandbox_
                  .run_aliquot({"render", "piece.mid", "-o", "piece.wav", "--format", "f32", "--end", "2.1",
                                "--preset", preset, "--rate", std::to_string(rate_hz_)})
                  ->wait(),
              0);
    const Audio played = play(*start(preset), MidiPiece(sandbox_ / "piece.mid").cues(),
                              {.seconds = 2, .block_frames = block_frames});
    const double difference_db = error_db(played, read_sound_file(sandbox_ / "piece.wav"));
    std::printf("%s at %d Hz differs by %.0f dB\n", preset.c_str(), rate_hz_, difference_db);
    EXPECT_LT(difference_db, -80);
  }
};

TEST_P(PluginSound, MatchesTheRenderCommand) {
  expect_like_render("grand", 256);
  rate_hz_ = 44100;
  expect_like_render("felt", 7);
  rate_hz_ = 192000;
  expect_like_render("textbook", 8191);
}

TEST_P(PluginSound, TwoBouncesAreIdenticalWhateverWasPlayedBetween) {
  const auto host = start();
  const Audio first = play(*host, chord_);
  play(*host, pedalled_piece(), {.seconds = 0.501, .is_offline = false});
  EXPECT_GT(rms_between(first, 0, 0.1), 1e-3);
  EXPECT_TRUE(play(*host, chord_).channels == first.channels);
}

TEST_P(PluginSound, TheFirstNoteSoundsInRealTimeToo) {
  const auto host = start();
  EXPECT_GT(rms_between(play(*host, {chord_.front()}, {.seconds = 2, .is_offline = false}), 0, 2), 1e-3);
}

TEST_P(PluginSound, StoppingLetsGoOfKeysAndPedal) {
  const auto host = start("textbook");
  host->automate(Parameter::kRoomDb, -60);
  const Audio held = play(*host, {{0, {0xB0, 64, 127}}, {0, {0x90, 48, 100}}}, {.seconds = 0.2});
  const Audio stopped = play(*host, {}, {.seconds = 1.5, .is_rolling = false});
  EXPECT_LT(rms_between(stopped, 1.4, 1.5), 0.01 * rms_between(held, 0.1, 0.2));
}

TEST_P(PluginSound, AutomationActsAtOnceAndAllocatesNothing) {
  const auto host = start();
  host->automate(Parameter::kRoomDb, -60);
  const Audio before = play(*host, chord_, {.seconds = 0.3});
  host->heap_calls_in_audio = 0;
  host->automate(Parameter::kVolumeDb, -30);
  const Audio after = play(*host, {}, {.seconds = 0.2, .is_offline = false});
  EXPECT_LT(rms_between(after, 0.15, 0.2), 0.05 * rms_between(before, 0.25, 0.3));
  for (const ParameterInfo& row : parameter_table()) {
    host->automate(row.id, row.maximum);
    play(*host, pedalled_piece(), {.seconds = 0.01, .is_offline = false});
  }
  EXPECT_EQ(host->heap_calls_in_audio, 0);
}

TEST_P(PluginSound, AProjectHoldsTheWholeInstrumentWithoutItsFiles) {
  Preset own = load_preset(ALIQUOT_SOURCE_DIR "/presets/textbook-guitar.yaml");
  write_file_atomically(sandbox_ / "own.scl", "Five equal steps\n5\n240.0\n480.0\n720.0\n960.0\n2/1\n");
  own.tuning.choose(sandbox_ / "own.scl");
  std::filesystem::remove(sandbox_ / "own.scl");
  own.voicing.apply("knock_db=off");
  const auto first = start();
  const Audio shipped = play(*first, chord_);
  ASSERT_TRUE(first->restore(
      to_state_text({.draft = Draft(own), .source = "own", .title = "own", .is_in_its_file = true})));
  first->automate(Parameter::kPluckHardness, 0.7);
  first->automate(Parameter::kVolumeDb, -5);
  const Audio original = play(*first, chord_);
  EXPECT_GT(error_db(original, shipped), -10);

  const auto second = load();
  ASSERT_TRUE(second->restore(first->save()));
  second->activate();
  EXPECT_TRUE(play(*second, chord_).channels == original.channels);
  EXPECT_TRUE(second->save() == first->save());
}

TEST_P(PluginSound, ADamagedOrNewerStateChangesNothingAndSaysSo) {
  const auto host = load();
  host->choose_preset("textbook");
  std::string other = host->save(), flipped = other, newer = other;
  flipped[flipped.find_last_of("12345")] += 1;
  newer.replace(newer.find(" 1 "), 3, " 2 ");
  host->choose_preset("textbook-guitar");
  const std::string kept = host->save();
  for (const auto& [state, cause] :
       std::map<std::string, std::string>{{"", "damaged"},
                                          {"\xFF\xFE noise", "damaged"},
                                          {other.substr(0, other.size() - 40), "cut short"},
                                          {flipped, "damaged"},
                                          {newer, "newer Aliquot"}}) {
    testing::internal::CaptureStderr();
    EXPECT_FALSE(host->restore(state));
    EXPECT_THAT(testing::internal::GetCapturedStderr(), testing::HasSubstr(cause));
    EXPECT_TRUE(host->save() == kept);
  }
}

TEST_P(PluginSound, SixteenInstancesKeepToThemselves) {
  const auto model = start();
  const std::string state = model->save();
  const Audio alone = play(*model, chord_, {.seconds = 0.2});
  std::vector<std::unique_ptr<PluginHost>> hosts(16);
  for (auto& host : hosts) {
    host = load();
    host->restore(state);
    host->activate();
  }
  std::vector<Audio> sounds(hosts.size());
  {
    std::vector<std::jthread> threads;
    for (std::size_t index = 0; index < hosts.size(); ++index)
      threads.emplace_back([&, index] { sounds[index] = play(*hosts[index], chord_, {.seconds = 0.2}); });
  }
  for (const Audio& sound : sounds) EXPECT_LT(error_db(sound, alone), -100);  // Saving rounds a preset.
}

INSTANTIATE_TEST_SUITE_P(Formats, PluginSound, kFormats, kFormatName);

}  // namespace
}  // namespace aliquot::test
