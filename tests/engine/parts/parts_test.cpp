// Several channels on one instrument: their gains, pedals and tunings.

#include <gtest/gtest.h>

#include <cmath>

#include "engine/midi/message_bytes.h"
#include "tests/support/performance.h"

namespace aliquot::test {
namespace {

double key_hz(double key) { return 440 * std::exp2((key - 69) / 12); }

Audio one_side(const Audio& audio, int side) {
  return {audio.rate_hz, {audio.channels[side], audio.channels[side]}};
}

Performance& send_bytes(Performance& performance, double time_s, const std::vector<std::uint8_t>& bytes) {
  for_each_message(bytes, [&](MidiMessage message) { performance.send(time_s, message); });
  return performance;
}

Performance& set_rpn(Performance& performance, int channel, std::uint8_t number, std::uint8_t value) {
  const auto status = static_cast<std::uint8_t>(0xB0 | channel);
  return performance.send(0, {status, 101, 0}).send(0, {status, 100, number}).send(0, {status, 6, value});
}

class Parts : public testing::TestWithParam<const char*> {
 protected:
  Parts() : preset_(dry_preset(GetParam(), {"pitch_glide=0"})) { preset_.tuning.choose("equal"); }

  Audio render(const Performance& performance, double seconds = 1.5) const {
    return performance.render(preset_, seconds);
  }

  /// The strongest tone within 30 cents of `key`, which may be fractional, in cents from it.
  static double cents_off(const Audio& audio, double key, double from_s = 0.8) {
    std::pair<double, int> best{-HUGE_VAL, 0};
    for (int cents = -30; cents <= 30; ++cents)
      best = std::max(best, {tone_db(audio, key_hz(key + cents / 100.0), from_s, from_s + 0.4), cents});
    return best.first > -70 ? best.second : HUGE_VAL;
  }

  Preset preset_;
};

TEST_P(Parts, AnotherPartsSwellLeavesARingingNoteAlone) {
  Performance steady;
  steady.control(0, 7, 70)
      .press(0, 60, 80)
      .send(0, {0xB1, 7, 127})
      .send(0, {0xB1, 11, 20})
      .send(0, {0x91, 77, 60});
  const Audio before = render(steady), after = render(Performance(steady).send(0.5, {0xB1, 11, 127}));
  EXPECT_NEAR(tone_db(after, key_hz(60), 0.7, 1.2), tone_db(before, key_hz(60), 0.7, 1.2), 0.2);
  // Strings that ring along with the quiet note do so at the loud one's gain, which adds a little.
  EXPECT_NEAR(tone_db(after, key_hz(77), 0.7, 1.2) - tone_db(before, key_hz(77), 0.7, 1.2),
              40 * std::log10(127 / 20.0), 1.5);
}

TEST_P(Parts, ANoteBegunInSilenceSwellsToItsLevelWithoutAClick) {
  for (const bool has_company : {false, true}) {
    Performance plain;
    if (has_company) plain.press(0, 48, 40);
    plain.send(0.1, {0x91, 73, 100});
    const Audio swelled = render(Performance(plain).send(0, {0xB1, 11, 0}).send(0.5, {0xB1, 11, 127})),
                whole = render(plain);
    const auto gain_db = [&](double from_s, double to_s) {
      return tone_db(swelled, key_hz(73), from_s, to_s) - tone_db(whole, key_hz(73), from_s, to_s);
    };
    EXPECT_LT(gain_db(0.2, 0.5), -40);
    EXPECT_NEAR(gain_db(0.7, 1.2), 0, 0.2);
    if (has_company) continue;
    EXPECT_LT(level_db(swelled, 0.5, 0.502), level_db(whole, 0.5, 0.502) - 10);
  }
}

TEST_P(Parts, EachHandKeepsItsPlace) {
  Performance left_hand;
  left_hand.control(0, 10, 0).press(0, 50, 80).send(0, {0xB1, 10, 127});
  const Audio alone = render(left_hand), both = render(Performance(left_hand).send(0.5, {0x91, 77, 80}));
  EXPECT_LT(level_db(one_side(alone, 1), 0, 1.5), -120);
  const auto side_db = [](const Audio& audio, int side, int key) {
    return tone_db(one_side(audio, side), key_hz(key), 0.6, 1.1);
  };
  EXPECT_NEAR(side_db(both, 0, 50), side_db(alone, 0, 50), 0.3);
  EXPECT_GT(side_db(both, 0, 50) - side_db(both, 1, 50), 25);
  EXPECT_GT(side_db(both, 1, 77) - side_db(both, 0, 77), 25);
}

TEST_P(Parts, APedalHoldsTheOtherHandButNotAnotherInstrument) {
  const auto held_db = [&](std::uint8_t second_program) {
    Performance performance;
    performance.send(0, {0xC0, 0}).send(0, {0xC1, second_program}).sustain(0, 127).note(0, 0.3, 48, 80);
    const Audio audio = render(performance.send(0.2, {0x91, 73, 80}).send(0.4, {0x81, 73, 64}));
    return std::pair(tone_db(audio, key_hz(48), 1, 1.5), tone_db(audio, key_hz(73), 1, 1.5));
  };
  const auto [bass_with_hand, hand] = held_db(1);
  const auto [bass_with_flute, flute] = held_db(73);
  const Audio bass_alone = render(Performance().sustain(0, 127).note(0, 0.3, 48, 80));
  EXPECT_LT(flute, hand - 30);
  EXPECT_LT(flute, std::max(tone_db(bass_alone, key_hz(73), 1, 1.5) + 1, hand - 60));
  EXPECT_NEAR(bass_with_flute, bass_with_hand, 0.5);
}

TEST_P(Parts, ChannelsWithNoProgramTakeTheOnlyPedal) {
  Performance strings;
  strings.sustain(0, 127).send(0.1, {0x91, 59, 80}).send(0.2, {0x81, 59, 64});
  EXPECT_LT(difference_db(render(strings), render(Performance(strings).send(0, {0xC0, 25})), 0, 1.5), -100);
}

TEST_P(Parts, MpeMembersBendFourOctavesAndFollowTheirMaster) {
  for (const int master : {0, 15}) {
    const auto status = [](int kind, int channel) { return static_cast<std::uint8_t>(kind | channel); };
    Performance note;
    set_rpn(note, master, 6, 8).send(0.1, {status(0x90, 8), 57, 80});
    EXPECT_NEAR(cents_off(render(Performance(note).send(0.4, {status(0xE0, 8), 0x55, 0x42})), 59), 0, 3);
    EXPECT_NEAR(cents_off(render(Performance(note).send(0.4, {status(0xE0, master), 127, 127})), 59), 0, 3);
    const Audio quieter = render(Performance(note).send(0, {status(0xB0, master), 7, 50}));
    EXPECT_NEAR(level_db(quieter, 0, 1) - level_db(render(note), 0, 1), -12, 0.1);
  }
}

TEST_P(Parts, AReleasedMpeNoteKeepsItsPitchWhenItsChannelIsReused) {
  Performance performance;
  set_rpn(performance, 0, 6, 15).sustain(0, 127).send(0.1, {0x91, 57, 80}).send(0.2, {0x81, 57, 64});
  const double alone_db = tone_db(render(performance), key_hz(57), 0.8, 1.2);
  const Audio audio = render(performance.send(0.3, {0xE1, 0x55, 0x42}).send(0.3, {0x91, 71, 60}));
  EXPECT_NEAR(tone_db(audio, key_hz(57), 0.8, 1.2), alone_db, 1);
  EXPECT_NEAR(cents_off(audio, 73), 0, 3);
}

TEST_P(Parts, EveryKindOfTuningMessageRaisesAByHalfASemitone) {
  using Bytes = std::vector<std::uint8_t>;
  const auto joined = [](std::initializer_list<Bytes> pieces) {
    Bytes all;
    for (const Bytes& piece : pieces) all.insert(all.end(), piece.begin(), piece.end());
    return all;
  };
  Bytes keys, scale(12, 64), fine_scale;
  for (std::uint8_t key = 0; key < 128; ++key)
    keys.insert(keys.end(), {key, static_cast<std::uint8_t>(key == 69 ? 64 : 0), 0});
  for (int note = 0; note < 12; ++note)
    fine_scale.insert(fine_scale.end(), {static_cast<std::uint8_t>(note == 9 ? 96 : 64), 0});
  scale[9] = 114;
  const Bytes name(16, ' ');
  for (const Bytes& body :
       {joined({{0x7E, 0, 8, 1, 0}, name, keys, {0}}), Bytes{0x7F, 0, 8, 2, 0, 1, 69, 69, 64, 0},
        joined({{0x7E, 0, 8, 4, 0, 0}, name, keys, {0}}), joined({{0x7E, 0, 8, 5, 0, 0}, name, scale, {0}}),
        joined({{0x7E, 0, 8, 6, 0, 0}, name, fine_scale, {0}}), Bytes{0x7E, 0, 8, 7, 0, 0, 1, 69, 69, 64, 0},
        joined({{0x7E, 0, 8, 8, 0, 0, 1}, scale}), joined({{0x7F, 0, 8, 9, 0, 0, 1}, fine_scale}),
        Bytes{0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x49, 114, 0}}) {
    Performance performance;
    const Audio audio = render(
        send_bytes(performance, 0, joined({{0xF0}, body, {0xF7}})).press(0, 69, 80).press(0, 59, 80), 0.6);
    EXPECT_NEAR(cents_off(audio, 69.5, 0.2), 0, 3) << "format " << int{body[3]};
    EXPECT_NEAR(cents_off(audio, 59, 0.2), 0, 3) << "format " << int{body[3]};
  }
}

TEST_P(Parts, OnlyRealTimeTuningOfTheChosenProgramMovesARingingNote) {
  const auto retuned = [&](std::uint8_t kind, std::uint8_t selected) {
    Performance performance;
    set_rpn(performance, 0, 3, selected).press(0, 69, 80);
    return render(send_bytes(performance, 0.3, {0xF0, kind, 0, 8, 7, 0, 5, 1, 69, 70, 0, 0, 0xF7}));
  };
  EXPECT_NEAR(cents_off(retuned(0x7F, 5), 70), 0, 3);
  EXPECT_NEAR(cents_off(retuned(0x7E, 5), 69), 0, 3);
  EXPECT_NEAR(cents_off(retuned(0x7F, 0), 69), 0, 3);
}

TEST_P(Parts, AKeyCanBeTunedToAnyPitch) {
  Performance performance;
  send_bytes(performance, 0, {0xF0, 0x7F, 0, 8, 2, 0, 1, 5, 64, 32, 0, 0xF7}).press(0, 5, 80);
  EXPECT_NEAR(cents_off(render(performance), 64.25), 0, 3);
}

TEST_P(Parts, TheReverbSendScalesTheRoom) {
  Performance note;
  note.note(0, 0.2, 60, 80);
  const Audio dry = render(note, 1);
  preset_.voicing.set(Parameter::kRoomDb, -12);
  const auto room_db = [&](Performance performance) {
    return difference_db(dry, render(performance.note(0, 0.2, 60, 80), 1), 0, 1);
  };
  const double usual_db = room_db({});
  EXPECT_NEAR(room_db(Performance().control(0, 91, 40)), usual_db, 0.01);
  EXPECT_NEAR(room_db(Performance().control(0, 91, 120).control(0, 121, 0)), usual_db + 20 * std::log10(3),
              0.1);
  EXPECT_LT(room_db(Performance().control(0, 91, 0)), -100);
}

TEST_P(Parts, TheMixDoesNotDependOnTheBlockSize) {
  Performance performance;
  performance.press(0, 50, 80)
      .send(0.0131, {0xB1, 10, 20})
      .send(0.0131, {0x91, 64, 80})
      .control(0.1007, 11, 60);
  EXPECT_LT(difference_db(performance.render(preset_, 0.3, 48000, 37),
                          performance.render(preset_, 0.3, 48000, 512), 0, 0.3),
            -100);
}

INSTANTIATE_TEST_SUITE_P(Instruments, Parts, testing::Values("textbook", "textbook-guitar"),
                         [](const auto& test) {
                           return std::string(test.param) == "textbook" ? "Piano" : "Guitar";
                         });

TEST(PianoParts, AChannelsGainScalesKnockNoiseAndResonanceAlike) {
  const Preset preset = dry_preset("grand");
  Performance chord;
  chord.sustain(0, 127).note(0.1, 0.3, 48, 90).note(0.1, 0.3, 88, 90);
  Audio whole = chord.render(preset, 1);
  for (std::vector<float>& side : whole.channels)
    for (float& sample : side) sample /= 4;
  EXPECT_LT(difference_db(whole,
                          Performance()
                              .control(0, 7, 50)
                              .sustain(0, 127)
                              .note(0.1, 0.3, 48, 90)
                              .note(0.1, 0.3, 88, 90)
                              .render(preset, 1),
                          0, 1),
            -60);
}

TEST(PianoParts, AMutedPartIsNotHeardThroughTheOthersResonanceOrNoise) {
  const Preset preset = dry_preset("grand", {"pedal_noise_db=off"});
  Performance soft;
  soft.sustain(0, 127).send(0, {0xB1, 7, 0}).press(0, 36, 1);
  const double floor_db = level_db(soft.render(preset, 1), 0, 1);
  EXPECT_LT(level_db(soft.send(0.1, {0x91, 72, 127}).send(0.4, {0x81, 72, 64}).render(preset, 1), 0, 1),
            std::max(floor_db, -120.0) + 3);
}

TEST(Disklavier, TheContinuousPedalOverridesItsSwitchTwinButNotAnotherHands) {
  const Preset preset = dry_preset("textbook", {"pedal_noise_db=off"});
  Performance half_pedal;
  half_pedal.send(0, {0xB2, 64, 60}).note(0, 0.3, 48, 90);
  const auto late_db = [&](const Performance& performance) {
    return tone_db(performance.render(preset, 2), key_hz(48), 1.5, 2);
  };
  const double half_db = late_db(half_pedal);
  EXPECT_NEAR(late_db(Performance(half_pedal).sustain(0, 127)), half_db, 0.1);
  EXPECT_GT(late_db(Performance(half_pedal).sustain(0, 127).send(0, {0x92, 101, 20})), half_db + 6);
}

}  // namespace
}  // namespace aliquot::test
