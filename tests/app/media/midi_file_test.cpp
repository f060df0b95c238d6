#include <gmock/gmock.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <random>

#include "app/media/midi_piece.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "engine/midi/system_exclusive.h"
#include "tests/support/shared_files.h"

namespace aliquot {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::string bytes(std::initializer_list<int> values) { return {values.begin(), values.end()}; }

std::string chunk(const std::string& type, const std::string& body) {
  const int size = static_cast<int>(body.size());
  return type + bytes({0, 0, size >> 8, size}) + body;
}

std::string track(const std::string& events) { return chunk("MTrk", events + bytes({0, 0xFF, 0x2F, 0})); }

std::string header(int format, int tracks, int division = 100) {
  return chunk("MThd", bytes({0, format, 0, tracks, division >> 8, division}));
}

const std::string kTwoNotes = track(bytes({0, 0x90, 60, 90, 100, 62, 90}));

std::vector<int> keys_of(const MidiPiece& piece) {
  std::vector<int> keys;
  for (const Cue& cue : piece.cues()) {
    if (starts_note(cue.message)) keys.push_back(cue.message.data1);
  }
  return keys;
}

std::vector<double> times_of(const std::string& file) {
  std::vector<double> times;
  for (const Cue& cue : MidiPiece(file, "test").cues()) times.push_back(cue.seconds);
  return times;
}

auto at(double seconds) { return DoubleNear(seconds, 1e-9); }

TEST(MidiFile, ATempoInOneTrackGovernsTheOthers) {
  const std::string slower = track(bytes({50, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40}));
  EXPECT_THAT(times_of(header(1, 2) + slower + kTwoNotes), ElementsAre(0, at(0.25 + 0.5)));
}

TEST(MidiFile, FormatTwoPlaysTracksInTurn) {
  EXPECT_THAT(times_of(header(2, 2) + kTwoNotes + kTwoNotes), ElementsAre(0, at(0.5), at(0.5), at(1)));
}

TEST(MidiFile, SmpteTimeIgnoresTheTempo) {
  const std::string tempo = track(bytes({0, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40}));
  EXPECT_THAT(times_of(header(1, 2, 0xE728) + tempo + kTwoNotes), ElementsAre(0, at(0.1)));
  EXPECT_THAT(times_of(header(0, 1, 0xE364) + kTwoNotes), ElementsAre(0, at(1001.0 / 30000)));
}

TEST(MidiFile, RunningStatusOutlivesLongTextAndSplitSystemExclusive) {
  const std::string text = bytes({0, 0xFF, 1, 0x82, 0x2C}) + std::string(300, '\xE9');
  const std::string split = bytes({0, 0xF0, 3, 0x7F, 0x7F, 0x04, 5, 0xF7, 4, 0x04, 0, 0x42, 0xF7});
  const MidiPiece piece(
      header(0, 1) + track(bytes({0, 0x90, 60, 90}) + text + bytes({0, 62, 90}) + split + bytes({0, 64, 90})),
      "test");
  EXPECT_THAT(keys_of(piece), ElementsAre(60, 62, 64));
  EXPECT_THAT(piece.warnings(), IsEmpty());
  EXPECT_EQ(piece.cues().at(2).message.status, kMasterCoarseTuning);
  EXPECT_EQ(piece.cues().at(2).message.data2, 0x42);
}

TEST(MidiFile, ReadsThroughWrappersUnknownChunksAndPadding) {
  const std::string plain = header(0, 1) + kTwoNotes;
  const std::string riff = "RIFF" + bytes({99, 0, 0, 0}) + "RMIDLIST" + bytes({3, 0, 0, 0, 1, 2, 3, 0}) +
                           "data" + bytes({static_cast<int>(plain.size()), 0, 0, 0}) + plain;
  std::string wrong_length = plain;
  wrong_length[21] = 3;
  for (const std::string& file :
       {riff, std::string(128, '\0') + plain, plain + "trailing bytes", wrong_length,
        header(0, 1) + chunk("XFIH", "MTrk") + kTwoNotes, header(0, 1) + bytes({0, 0}) + kTwoNotes}) {
    const MidiPiece piece(file, "test");
    EXPECT_THAT(keys_of(piece), ElementsAre(60, 62));
    EXPECT_THAT(piece.warnings(), IsEmpty());
  }
}

TEST(MidiFile, ACutOffFilePlaysWhatItHoldsWithAWarning) {
  const std::string whole = header(0, 1) + kTwoNotes;
  const MidiPiece piece(whole.substr(0, whole.size() - 5), "cut.mid");
  EXPECT_THAT(keys_of(piece), ElementsAre(60));
  EXPECT_THAT(piece.warnings(), ElementsAre(HasSubstr("cut.mid: the file is cut off")));
}

TEST(MidiFile, RefusesWhatIsNoMidiFileOrLastsForDays) {
  const std::string endless = header(0, 1, 1) + track(bytes({0xFF, 0xFF, 0xFF, 0x7F, 0x90, 60, 90}));
  for (const std::string& file : {std::string(), std::string("not a MIDI file"), header(3, 1) + kTwoNotes,
                                  header(0, 1, 0) + kTwoNotes, header(0, 1), endless}) {
    EXPECT_THROW(MidiPiece(file, "test"), InputError);
  }
}

TEST(MidiFile, DrumsAreLeftOutUnlessTheyAreAllThereIs) {
  const std::string drums = track(bytes({0, 0x99, 36, 90}));
  EXPECT_THAT(keys_of({header(1, 2) + kTwoNotes + drums, "test"}), ElementsAre(60, 62));
  EXPECT_THAT(keys_of({header(0, 1) + drums, "test"}), ElementsAre(36));
}

TEST(MidiFile, AReleaseInALaterTrackDoesNotEndANewNote) {
  const std::string file = header(1, 2) + track(bytes({9, 0x90, 60, 90})) + track(bytes({9, 0x80, 60, 0}));
  EXPECT_TRUE(starts_note(MidiPiece(file, "test").cues().back().message));
}

TEST(MidiFile, WhatIsWrittenReadsBack) {
  const std::vector<Cue> cues = {
      {0.1, {0x90, 60, 90}}, {0.1, {0xC0, 5, 0}}, {3, {kMasterFineTuning, 1, 2}}, {700.25, {0xB0, 64, 33}}};
  const std::vector<Cue> read = MidiPiece(encode_midi_file(cues), "test").cues();
  ASSERT_EQ(read.size(), cues.size());
  for (std::size_t i = 0; i < cues.size(); ++i) {
    EXPECT_NEAR(read[i].seconds, cues[i].seconds, 3e-4);
    EXPECT_EQ(std::memcmp(&read[i].message, &cues[i].message, sizeof(MidiMessage)), 0);
  }
}

TEST(MidiFile, DamageGivesOrderedValidMessagesOrARefusal) {
  const std::string whole =
      read_binary_file(ALIQUOT_SOURCE_DIR "/assets/demos/guitar.mid", kMaxMidiFileBytes);
  std::mt19937 random(1);
  for (int trial = 0; trial < 500; ++trial) {
    std::string file = whole.substr(0, 1 + random() % whole.size());
    for (int i = 0; i < 4; ++i) file[random() % file.size()] = static_cast<char>(random());
    try {
      double now = 0;
      for (const auto& [seconds, message] : MidiPiece(file, "test").cues()) {
        ASSERT_GE(seconds, std::exchange(now, seconds));
        ASSERT_TRUE(message.status >= 0x80 && (message.data1 | message.data2) < 0x80);
      }
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), HasSubstr("test: "));
    }
  }
}

TEST(MidiConformance, EveryNoteMatchesASecondReader) {
  SKIP_WITHOUT_SHARED("midi/conformance");
  const auto folder = test::shared_path("midi/conformance");
  const auto expected = nlohmann::json::parse(std::ifstream(folder / "expected.json"));
  int files = 0;
  for (const auto& [name, facts] : expected.items()) {
    if (!facts.contains("notes")) continue;
    SCOPED_TRACE(name);
    ++files;
    std::vector<std::array<long, 4>> wanted, found;
    for (const auto& note : facts["notes"]) {
      wanted.push_back({std::lround(1000 * note[0].get<double>()), note[1], note[2], note[3]});
    }
    MidiReader reader(read_binary_file(folder / name, kMaxMidiFileBytes), name);
    while (const MidiTrack::Event* event = reader.next()) {
      const MidiMessage message = event->message;
      if (event->kind != MidiTrack::Kind::kChannel || !starts_note(message)) continue;
      found.push_back(
          {std::lround(1000 * reader.seconds()), message.status & 0x0F, message.data1, message.data2});
    }
    std::sort(wanted.begin(), wanted.end());
    std::sort(found.begin(), found.end());
    EXPECT_EQ(found, wanted);
    EXPECT_NEAR(reader.seconds(), facts["seconds"].get<double>(), 1e-3);
    EXPECT_THAT(reader.warnings(), IsEmpty());
  }
  EXPECT_GT(files, 35);
}

TEST(MidiConformance, BankSelectAndGsMoveTheDrums) {
  SKIP_WITHOUT_SHARED("midi/conformance");
  for (const char* name :
       {"test-control-00-20-bank-select.mid", "test-sysex-gs-40-1x-15-drum-part-change.mid"}) {
    std::vector<int> channels;
    for (const Cue& cue : MidiPiece(test::shared_path("midi/conformance") / name).cues()) {
      if (starts_note(cue.message)) channels.push_back(cue.message.status & 0x0F);
    }
    EXPECT_THAT(channels, ElementsAre(9, 9, 9, 9)) << name;
  }
}

}  // namespace
}  // namespace aliquot
