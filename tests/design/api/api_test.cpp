#include <aliquot/synthesizer.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "design/compile/compile.h"
#include "engine/synth/synth.h"
#include "tests/support/shared_files.h"

namespace aliquot::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr int kRateHz = 48000, kFrames = 9600;
constexpr const char* kPresetFile = ALIQUOT_SOURCE_DIR "/presets/textbook.yaml";
constexpr std::uint8_t kMiddleC[] = {0x90, 60, 80};

std::vector<float> left_side(Synthesizer& synthesizer, const std::vector<MidiEvent>& events) {
  std::vector<float> left(kFrames), right(kFrames);
  synthesizer.process(events, left.data(), right.data(), kFrames);
  return left;
}

TEST(PublicApi, PlaysExactlyWhatTheEngineDoes) {
  Synth synth(kRateHz);
  synth.set_sound(compile(load_preset(kPresetFile), kRateHz));
  const std::vector<TimedMessage> messages{{101, {0x90, 60, 80}}, {3000, {0xF9, 0, 64}}};
  std::vector<float> left(kFrames), right(kFrames);
  synth.process(messages, left.data(), right.data(), kFrames);
  ASSERT_GT(std::ranges::max(left), 0.01);

  constexpr std::uint8_t kHalfVolume[] = {0xF0, 0x7F, 0x7F, 4, 1, 0, 64, 0xF7};
  Synthesizer synthesizer(Patch(kPresetFile), kRateHz);
  EXPECT_EQ(left_side(synthesizer, {{101, kMiddleC}, {3000, kHalfVolume}}), left);
}

TEST(PublicApi, IgnoresMalformedEventsAndKeepsLateOnes) {
  constexpr std::uint8_t kShort[] = {0x90, 60}, kNoStatus[] = {60, 60, 60}, kHighData[] = {0x90, 0xBC, 80};
  Synthesizer synthesizer(Patch(kPresetFile), kRateHz);
  const auto left = left_side(
      synthesizer, {{-5, {}}, {0, kShort}, {0, kNoStatus}, {0, kHighData}, {2 * kFrames, kMiddleC}});
  EXPECT_EQ(std::ranges::max(left), 0);
  EXPECT_GT(std::ranges::max(left_side(synthesizer, {})), 0.01);
}

TEST(PublicApi, AChangedPatchIsHeardAndSavedAndLeavesItsCopyAlone) {
  const Patch original(kPresetFile);
  Patch softer = original;
  softer.set("volume_db", original.get("volume_db") - 20);
  const ScratchFolder folder;
  softer.save(folder / "softer.yaml");

  Synthesizer loud(original, kRateHz), soft(original, kRateHz);
  soft.set_patch(Patch(folder / "softer.yaml"));
  EXPECT_NEAR(
      std::ranges::max(left_side(soft, {{0, kMiddleC}})) / std::ranges::max(left_side(loud, {{0, kMiddleC}})),
      0.1, 0.001);
}

TEST(PublicApi, ListsItsKindsParametersAndNamesTheCauseOfAnError) {
  Patch patch(kPresetFile);
  EXPECT_EQ(std::ranges::count(patch.parameters(), "hammer_hardness", &ParameterDescription::name), 1);
  EXPECT_EQ(std::ranges::count(patch.parameters(), "capo", &ParameterDescription::name), 0);
  EXPECT_THAT([&] { patch.set("decai", 1); }, ThrowsMessage<std::runtime_error>(HasSubstr("decay")));
  EXPECT_THAT([&] { patch.set("decay", NAN); }, ThrowsMessage<std::runtime_error>(HasSubstr("not a number")));
  EXPECT_THAT([&] { Synthesizer(patch, -1); }, ThrowsMessage<std::runtime_error>(HasSubstr("sample rate")));
}

}  // namespace
}  // namespace aliquot::test
