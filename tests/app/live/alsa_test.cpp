// The program against mock ALSA cards. tests/devices/virtual-machine has a real kernel's.

#include <gmock/gmock.h>

#include <cstring>
#include <fstream>

#include "app/media/midi_writer.h"
#include "app/media/sound_file.h"
#include "design/base/text_file.h"
#include "engine/dsp/peak.h"
#include "tests/support/sandbox.h"

namespace aliquot::test {
namespace {

using testing::HasSubstr;

class AlsaCards : public testing::Test {
 protected:
  std::unique_ptr<Process> play(const std::string& cards, Words flags) {
    std::ofstream(sandbox_ / "alsa.conf")
        << "pcm_type.mock.lib \"" ALIQUOT_MOCK_CARD "\"\n"
        << "pcm.plug { @args [ SLAVE ] @args.SLAVE.type string type plug slave.pcm $SLAVE }\n"
        << cards;
    sandbox_.set_variable("ALSA_CONFIG_PATH", sandbox_ / "alsa.conf");
    std::ofstream(sandbox_ / "a.mid")
        << encode_midi_file(std::vector<Cue>{{0, {0x90, 69, 100}}, {5, {0x80, 69, 0}}});
    flags.insert(flags.begin(), {"play", "--no-gui", "--preset", "textbook", "--dry", "--midi-file", "a.mid",
                                 "--seconds", "0.6"});
    return sandbox_.run_aliquot(flags);
  }

  /// The left channel of what a card was played.
  Audio played(int slot_bytes, int sample_bytes) const {
    const std::string bytes = read_binary_file(sandbox_ / "out.raw", 1 << 24);
    Audio audio{44100, {{}}};
    for (std::size_t at = 0; at + slot_bytes <= bytes.size(); at += 2 * slot_bytes) {
      std::int32_t sample = 0;
      std::memcpy(reinterpret_cast<char*>(&sample) + 4 - sample_bytes, &bytes[at], sample_bytes);
      audio.channels[0].push_back(static_cast<float>(sample) / 0x1p31F);
    }
    return audio;
  }

  Sandbox sandbox_;
};

TEST_F(AlsaCards, EverySampleFormatCarriesTheSoundAtItsLevel) {
  for (const auto& [format, slot_bytes, sample_bytes] :
       {std::tuple("S16_LE", 2, 2), {"S24_3LE", 3, 3}, {"S24_LE", 4, 3}, {"S32_LE", 4, 4}}) {
    SCOPED_TRACE(format);
    for (const char* name : {"out.raw", "take.wav"}) std::filesystem::remove(sandbox_ / name);
    const auto program = play(std::string("pcm.default { type mock file out.raw format ") + format + " }",
                              {"--record", "take.wav"});
    ASSERT_EQ(program->wait(), 0) << program->errors();
    EXPECT_THAT(program->errors(), HasSubstr("'default' at 44100 Hz, 128 frames"));
    const Audio audio = played(slot_bytes, sample_bytes);
    EXPECT_NEAR(cents_from(440, audio, -0.4, -0.0), 0, 3);
    EXPECT_NEAR(peak_of(audio.channels[0]), peak_of(read_sound_file(sandbox_ / "take.wav").channels[0]),
                1e-4);
  }
}

TEST_F(AlsaCards, NoOtherCardStandsInForOneThatIsBusyOrMissing) {
  const std::string cards = "pcm.default { type mock file out.raw }\npcm.usb { type mock busy 1 }\n";
  for (const auto& [device, cause] :
       {std::pair("usb", "'usb' is busy"), {"hdmi", "no device named 'hdmi'"}}) {
    const auto program = play(cards, {"--audio-api", "alsa", "--device", device});
    EXPECT_EQ(program->wait(), 1);
    EXPECT_THAT(program->errors(), HasSubstr(cause));
  }
  EXPECT_EQ(play("pcm.other { type mock file out.raw }", {})->wait(), 1) << "there is no default";
  EXPECT_FALSE(std::filesystem::exists(sandbox_ / "out.raw"));
}

TEST_F(AlsaCards, AnUnderrunIsCountedAndPlayGoesOn) {
  const auto program = play("pcm.default { type mock file out.raw underrun_at 15000 }", {"--buffer", "2048"});
  EXPECT_THAT(program->errors(), HasSubstr("dropouts: 1"));
  EXPECT_THAT(program->errors(), testing::Not(HasSubstr("reconnecting")));
  EXPECT_GT(played(2, 2).seconds(), 0.55);
}

}  // namespace
}  // namespace aliquot::test
