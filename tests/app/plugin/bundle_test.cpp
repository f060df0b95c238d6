#include <gmock/gmock.h>

#include "app/media/sound_file.h"
#include "design/compile/live_parameters.h"
#include "tests/app/plugin/plugin_host.h"
#include "tests/support/sandbox.h"

namespace aliquot::test {
namespace {

TEST(PluginBundles, ExportOnlyTheirEntryPoints) {
  SKIP_WITHOUT_PROGRAM("nm");
  const Sandbox sandbox;
  const auto exports = [&](const std::string& library) {
    return sandbox.run({"nm", "-D", "--defined-only", "-j", ALIQUOT_PLUGIN_FOLDER "/" + library})->output();
  };
  EXPECT_EQ(exports("Aliquot.lv2/aliquot.so"), "lv2_descriptor\nlv2ui_descriptor\n");
  EXPECT_EQ(exports("Aliquot.clap"), "clap_entry\n");
  EXPECT_EQ(exports(ALIQUOT_VST3_LIBRARY), "GetPluginFactory\nModuleEntry\nModuleExit\n");
}

TEST(PluginBundles, TheLv2DescriptionIsValid) {
  SKIP_WITHOUT_PROGRAM("sord_validate");
  const Sandbox sandbox;
  const std::string bundle = ALIQUOT_PLUGIN_FOLDER "/Aliquot.lv2/";
  const auto check =
      sandbox.run({"lv2_validate", bundle + "manifest.ttl", bundle + "aliquot.ttl", bundle + "presets.ttl"});
  EXPECT_THAT(check->output(), testing::HasSubstr("Found 0 errors")) << check->errors();
}

TEST(PluginBundles, JalvPlaysACopyOfTheLv2) {
#ifdef ALIQUOT_SANITIZED
  GTEST_SKIP() << "jalv lacks the sanitizer's runtime, which this plug-in needs";
#endif
  for (const char* program : {"jackd", "jalv", "jack_midiseq", "jack_rec"}) SKIP_WITHOUT_PROGRAM(program);
  Sandbox sandbox;
  std::filesystem::create_directory(sandbox / "lv2");
  std::filesystem::copy(ALIQUOT_PLUGIN_FOLDER "/Aliquot.lv2", sandbox / "lv2/Aliquot.lv2");
  sandbox.set_variable("LV2_PATH", sandbox / "lv2");
  sandbox.start_jack(48000, 1024);
  const auto host = sandbox.start({"jalv", "-i", "-n", "host", "urn:aliquot:instrument"});
  const auto keys = sandbox.start({"jack_midiseq", "keys", "48000", "0", "69", "40000"});
  ASSERT_TRUE(eventually([&] {
    return sandbox.run({"jack_connect", "keys:out", "host:events"})->wait() == 0;
  })) << host->errors();
  Audio heard;
  ASSERT_TRUE(eventually([&] {
    sandbox.run({"jack_rec", "-f", "heard.wav", "-d", "2", "host:left"});
    heard = read_sound_file(sandbox / "heard.wav");
    return rms_between(heard, 0, 1) > 1e-3;
  }));
  EXPECT_NEAR(cents_from(440, heard, 0, 1.9), 0, 10);
  EXPECT_THAT(host->errors(), testing::Not(testing::HasSubstr("aliquot: ")));
}

// Projects store both, so neither may change.
TEST(PluginBundles, KeepTheirIdsAndPorts) {
  EXPECT_EQ(stable_id(Parameter::kVolumeDb), ParameterId{263642682});
  std::string names;
  for (const Parameter parameter : live_parameters()) names.append(info(parameter).name).append(" ");
  EXPECT_THAT(
      names,
      testing::StartsWith(
          "volume_db stereo_width listener room room_db room_size room_decay_s room_brightness room_bass "
          "eq_bass_db eq_bass_hz eq_middle_db eq_middle_hz eq_treble_db eq_treble_hz hammer_hardness "
          "pluck_hardness dynamic_range resonance damper_speed knock_db key_noise_db damper_noise_db "
          "pedal_noise_db release_noise_db palm_mute strum strum_time_ms "));
}

}  // namespace
}  // namespace aliquot::test
