// The program against a real PipeWire server, through its PulseAudio and its JACK layer.

#include <gmock/gmock.h>

#include <csignal>
#include <fstream>

#include "app/media/midi_writer.h"
#include "design/base/text_file.h"
#include "tests/support/sandbox.h"

namespace aliquot::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class PipeWire : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    for (const char* program : {"pipewire", "pipewire-pulse", "wireplumber", "pw-jack", "pactl"})
      SKIP_WITHOUT_PROGRAM(program);
    sandbox_.start_pipewire();
    add_sink("hdmi", "Output-HDMI");
    usb_module_ = add_sink("usb", "Output(USB)[1]");
    std::vector<Cue> cues;
    for (int second = 0; second < 200; ++second)
      cues.insert(cues.end(), {{1.0 * second, {0x90, 57, 100}}, {second + 0.9, {0x80, 57, 0}}});
    std::ofstream(sandbox_ / "notes.mid") << encode_midi_file(cues);
  }

  /// Returns its module's number, once it has its ports.
  std::string add_sink(const std::string& id, const std::string& name) {
    const auto added = sandbox_.run({"pactl", "load-module", "module-null-sink", "sink_name=" + id,
                                     "sink_properties=device.description=" + name});
    EXPECT_TRUE(eventually([&] {
      return sandbox_.run({"pw-link", "-i"})->output().find(id + ":playback_FR") != std::string::npos;
    }));
    return std::string(trim(added->output()));
  }

  void play(const Words& flags) {
    Words command{ALIQUOT_PROGRAM, "play",  "--no-gui",    "--preset",  "textbook",    "--set",
                  "resonance=0",   "--dry", "--midi-file", "notes.mid", "--audio-api", GetParam()};
    if (GetParam() == "jack") command.insert(command.begin(), "pw-jack");
    command.insert(command.end(), flags.begin(), flags.end());
    program_ = sandbox_.start(command);
    ASSERT_TRUE(program_->says("playing through")) << program_->errors();
  }

  /// Records the sink for a third of a second of sound, or of silence.
  bool is_heard_on(const std::string& id) const {
    const auto recorder = sandbox_.start({"parec", "-d", id + ".monitor", "--latency-msec=30",
                                          "--format=s16le", "--rate=48000", "--channels=1"});
    EXPECT_TRUE(eventually([&] { return recorder->output().size() > 32000; }));
    return recorder->output().find_first_not_of('\0') != std::string::npos;
  }

  void force_block(const std::string& frames) const {
    sandbox_.run({"pw-metadata", "-n", "settings", "0", "clock.force-quantum", frames});
  }

  Sandbox sandbox_;
  std::string usb_module_;
  std::unique_ptr<Process> program_;
};

TEST_P(PipeWire, GetsItsBlockAndFollowsAChangeOfIt) {
  const bool is_jack = GetParam() == "jack";
  play({"--buffer", "128", "--device", "(usb)[1]"});
  const std::string small = is_jack ? "128 frames, 2.7 ms" : "128 frames, 10.7 ms";
  ASSERT_TRUE(program_->says(small)) << program_->errors();
  EXPECT_THAT(sandbox_.run({"pw-dump"})->output(),
              HasSubstr(is_jack ? R"("node.force-quantum": 128)" : R"("node.latency": "128/48000")"));
  EXPECT_TRUE(eventually([this] { return is_heard_on("usb"); }));

  force_block("1024");
  ASSERT_TRUE(program_->says(is_jack ? "1024 frames, 21.3 ms" : "1024 frames, 48.0 ms"))
      << program_->errors();
  EXPECT_TRUE(is_heard_on("usb"));
  force_block("0");
  EXPECT_TRUE(program_->says(small, 2)) << program_->errors();
  EXPECT_TRUE(is_heard_on("usb"));
  EXPECT_THAT(program_->errors(), Not(HasSubstr("reconnecting")));
}

TEST_P(PipeWire, WaitsForTheChosenDeviceThoughItsNameFitsAnother) {
  sandbox_.run({"pactl", "set-default-sink", "usb"});
  ASSERT_TRUE(eventually([this] {
    return sandbox_.run({"pactl", "get-default-sink"})->output() == "usb\n";
  }));
  play({"--device", "output"});
  ASSERT_THAT(program_->errors(), HasSubstr("Output(USB)[1]"));
  sandbox_.run({"pactl", "unload-module", usb_module_});
  ASSERT_TRUE(program_->says("reconnecting")) << program_->errors();
  sleep_seconds(1);
  EXPECT_FALSE(is_heard_on("hdmi"));
  add_sink("usb", "Output(USB)[1]");
  EXPECT_TRUE(eventually([this] { return is_heard_on("usb"); })) << program_->errors();
  EXPECT_THAT(program_->errors(), Not(HasSubstr("HDMI")));
}

TEST_P(PipeWire, ListsASinkThatHasNoDescription) {
  sandbox_.run({"pw-cli", "create-node", "adapter",
                "{ factory.name=support.null-audio-sink node.name=bare media.class=Audio/Sink "
                "object.linger=true audio.position=[FL FR] }"});
  EXPECT_TRUE(eventually([this] {
    const auto list = sandbox_.run({"pw-jack", ALIQUOT_PROGRAM, "devices"});
    EXPECT_EQ(list->wait(), 0);
    return list->output().find(GetParam() == "jack" ? "jack   bare" : "pulse  bare") != std::string::npos;
  }));
}

INSTANTIATE_TEST_SUITE_P(Layers, PipeWire, testing::Values("pulse", "jack"),
                         [](const auto& test) { return test.param; });

}  // namespace
}  // namespace aliquot::test
