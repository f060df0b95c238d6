// What the piano leaves out or puts off to save time, and what it must not.

#include <gtest/gtest.h>

#include "design/compile/compile.h"
#include "design/instrument/scala.h"
#include "engine/piano/piano.h"
#include "tests/support/performance.h"

namespace aliquot::test {
namespace {

/// How much of a soft pedalled note goes on under a loud key.
double soft_note_left_db(int soft_key, int loud_key, bool is_held) {
  Preset preset = bare_preset("grand", {"dynamic_range=1.5", "volume_db=-20"});
  preset.tuning.choose("equal");
  Performance soft, loud;
  soft.sustain(0, 127).note(0, is_held ? 9 : 0.1, soft_key, 12);
  Audio both = Performance(soft).press(0.2, loud_key, 127).render(preset, 1);
  const Audio alone = loud.sustain(0, 127).press(0.2, loud_key, 127).render(preset, 1);
  for (int side = 0; side < 2; ++side) {
    for (std::size_t i = 0; i < both.frames(); ++i) both.channels[side][i] -= alone.channels[side][i];
  }
  const double frequency_hz = equal_tempered_hz(soft_key);
  return tone_db(both, frequency_hz, 0.8, 1) - tone_db(soft.render(preset, 1), frequency_hz, 0.8, 1);
}

TEST(Masking, FadesAStringUnderALoudOneInItsBands) { EXPECT_LT(soft_note_left_db(73, 48, false), -10); }

TEST(Masking, SparesAHeldKeyAndAStringInOtherBands) {
  EXPECT_NEAR(soft_note_left_db(73, 48, true), 0, 0.5);
  EXPECT_NEAR(soft_note_left_db(48, 96, false), 0, 0.5);
}

PianoModel piano_model(const Preset& preset, double rate_hz) {
  return dynamic_cast<const Piano&>(*compile(preset, rate_hz)->instrument).model();
}

/// Under the pedal, so that the other strings ring along: a chord, and then its lowest key again and again,
/// with blows in every part of a hop.
Audio play_repeated_key(PianoModel model, int key) {
  const double rate_hz = model.rate_hz;
  const auto piano = std::make_unique<Piano>(std::move(model));
  const int ticks = static_cast<int>(rate_hz / kTickFrames);
  std::vector<float> left(static_cast<std::size_t>(ticks) * kTickFrames), right = left;
  piano->set_pedal(Pedal::kSustain, 1);
  for (const int interval : {0, 7, 16}) piano->note_on(0, key + interval, 90);
  for (int tick = 0; tick < ticks; ++tick) {
    piano->tick();
    if (tick > 0 && tick % (ticks / 16 * 4 + 1) == 0) piano->note_on(0, key, 70);
    const std::size_t first = static_cast<std::size_t>(tick) * kTickFrames;
    piano->process(&left[first], &right[first], kTickFrames);
  }
  return {.rate_hz = rate_hz, .channels = {{left.begin(), left.end()}, {right.begin(), right.end()}}};
}

TEST(FreePartials, SoundAsWaveguidesDoThroughRepeatedBlows) {
  Preset preset = dry_preset("grand");
  // These two reach a waveguide at once, and free modes with the next hop.
  preset.piano.dampers.restrike_loss_db = preset.piano.resonance.halo = 0;
  for (const double rate_hz : {44100.0, 96000.0}) {
    const PianoModel model = piano_model(preset, rate_hz);
    PianoModel unfreed = model;
    for (KeyModel& key : unfreed.keys) key.partials.clear();
    for (const int key : {28, 55, 84}) {
      const double error_db =
          difference_db(play_repeated_key(unfreed, key), play_repeated_key(model, key), 0, 0.99);
      EXPECT_LT(error_db, -50) << rate_hz << " Hz, key " << key;
      EXPECT_GT(error_db, -120) << "no partials were freed";
    }
  }
}

TEST(FreePartials, EveryKeyOfEveryShippedPianoHasItsPoles) {
  for (const char* name : {"grand", "upright", "steinway"}) {
    const PianoModel model = piano_model(dry_preset(name), 48000);
    for (const KeyModel& key : model.keys)
      EXPECT_FALSE(key.partials.empty()) << name << ", key " << key.source_key;
  }
}

Performance cluster(int first_key, int keys) {
  Performance performance;
  for (int i = 0; i < keys; ++i) performance.press(0.01, first_key + i, 60);
  return performance;
}

TEST(ACluster, OfFourHandsStartsOnItsSample) {
  const Preset preset = bare_preset("grand");
  Audio sum = cluster(40, 12).render(preset, 0.03);
  const Audio other_half = cluster(52, 12).render(preset, 0.03);
  for (int side = 0; side < 2; ++side) {
    for (std::size_t i = 0; i < sum.frames(); ++i) sum.channels[side][i] += other_half.channels[side][i];
  }
  EXPECT_LT(difference_db(sum, cluster(40, 24).render(preset, 0.03), 0, 0.03), -80);
}

TEST(ACluster, OfMoreIsSpreadButLosesNoKey) {
  const Preset preset = bare_preset("grand");
  Performance frames_apart;
  for (int key = 60; key < 90; ++key) frames_apart.press(0.01 + (key % 2) / 48000.0, key, 60);
  const Audio prompt = frames_apart.render(preset, 0.6), spread = cluster(60, 30).render(preset, 0.6);
  EXPECT_LT(level_db(spread, 0.01, 0.014), level_db(prompt, 0.01, 0.014) - 3);
  EXPECT_NEAR(level_db(spread, 0.035, 0.1), level_db(prompt, 0.035, 0.1), 1.5);
  for (const int key : {60, 63, 65, 68, 71})
    EXPECT_NEAR(tone_db(spread, equal_tempered_hz(key), 0.1, 0.6),
                tone_db(prompt, equal_tempered_hz(key), 0.1, 0.6), 1.5)
        << key;
}

}  // namespace
}  // namespace aliquot::test
