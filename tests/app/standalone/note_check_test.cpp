#include "app/standalone/note_check.h"

#include <gtest/gtest.h>

#include <random>

#include "app/calibration/note_player.h"
#include "app/standalone/device_names.h"

namespace aliquot::panel {
namespace {

using Fault = NoteCheck::Fault;

TEST(NoteCheck, RefusesAWrongClippedOrShortNoteAndNoise) {
  NotePlayer player(load_preset("textbook"));
  const Audio a4 = player.play(69, 80, 2.5);
  EXPECT_EQ(check_note(a4, 69, true).fault, Fault::kNone);
  for (const int asked : {24, 57, 68, 81})
    EXPECT_EQ(check_note(a4, asked, true).fault, Fault::kWrongKey) << asked;
  EXPECT_EQ(check_note(a4, 24, true).advice(24), "That was A4. Play C1.");

  const Audio brief = player.play(69, 80, 0.6);
  EXPECT_EQ(check_note(brief, 69, true).fault, Fault::kShort);
  EXPECT_EQ(check_note(brief, 69, false).fault, Fault::kNone);

  Audio clipped = a4, noise = a4;
  for (float& sample : clipped.channels[0]) sample = std::clamp(100 * sample, -1.0F, 1.0F);
  EXPECT_EQ(check_note(clipped, 69, true).fault, Fault::kClipped);
  std::mt19937 random(1);
  for (auto& channel : noise.channels)
    std::ranges::generate(channel, [&] { return std::normal_distribution<float>(0, 0.05F)(random); });
  for (const int asked : {24, 69}) EXPECT_EQ(check_note(noise, asked, true).fault, Fault::kNoNote);
}

TEST(DeviceNames, AKeyboardIsNamedOnceAndWithoutItsNumbers) {
  EXPECT_EQ(lasting_port_name("P-125:P-125 MIDI 1 24:0"), "P-125:P-125 MIDI 1");
  EXPECT_EQ(lasting_port_name("seq:out 2"), "seq:out 2");
  const std::vector<MidiPort> ports = {{"alsa", "Midi Through:Midi Through Port-0 14:0", true},
                                       {"alsa", "P-125:P-125 MIDI 1 24:0", true},
                                       {"alsa", "P-125:P-125 MIDI 2 24:1", true},
                                       {"alsa", "Pads:Pads 28:0", false}};
  EXPECT_EQ(keyboards_heard(ports), std::vector<std::string>{"P-125"});
}

}  // namespace

}  // namespace aliquot::panel
