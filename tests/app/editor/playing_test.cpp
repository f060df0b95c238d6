#include <fstream>

#include "app/editor/controls/idle_parameters.h"
#include "app/media/sound_file.h"
#include "design/compile/compile.h"
#include "design/compile/compile_guitar.h"
#include "tests/app/editor/editor_rig.h"

namespace aliquot::test {
namespace {

namespace fs = std::filesystem;
using enum Parameter;

fs::path write_piece(const EditorRig& rig, double seconds) {
  std::ofstream(rig.folder / "piece.mid")
      << encode_midi_file(std::vector<Cue>{{0, {0x90, 60, 90}}, {seconds, {0x80, 60, 64}}});
  return rig.folder / "piece.mid";
}

TEST(Editor, VolumeAndCurveSurviveTheInstrumentMenuWithoutAQuestion) {
  EditorRig rig("textbook");
  rig.slide("Volume", 0.5F);
  for (const char* name : {"Voice", "Keyboard", "Heavy"}) rig.click(name);
  rig.pick("Instrument", "Textbook guitar");
  EXPECT_FALSE(rig.shows("Save your changes?"));
  EXPECT_EQ(rig.session.kind(), InstrumentKind::kGuitar);
  EXPECT_NEAR(rig.session.sounding_voicing().get(kVolumeDb) - rig.session.parameter(kVolumeDb), -18, 1);
  EXPECT_LT(played_velocity(rig.session.player.keyboard.velocity_curve, 64), 55);
}

TEST(Editor, EscClosesAnOpenListAndOnlyThenStopsTheMusic) {
  EditorRig rig("textbook-guitar");
  rig.start_audio();
  rig.drop(write_piece(rig, 60));
  for (const auto& [opener, item] :
       {std::pair("Instrument", "Steel"), {"Room", "Church"}, {"Recent", "piece.mid"}}) {
    rig.click(opener);
    const auto count = [&rig, name = item] {
      return std::ranges::count(rig.editor->landmarks(), name, &panel::Landmark::name);
    };
    const auto when_open = count();
    rig.press(panel::kEscapeKey);
    EXPECT_EQ(count(), when_open - 1) << opener;
    EXPECT_TRUE(rig.session.jukebox.is_playing()) << opener;
  }
  rig.press(panel::kEscapeKey);
  EXPECT_FALSE(rig.session.jukebox.is_playing());
}

TEST(Editor, APieceLoopsAndIsExportedAtItsSpeed) {
  EditorRig rig("textbook-guitar");
  rig.start_audio();
  EXPECT_TRUE(rig.is_disabled("Export…"));
  rig.drop(write_piece(rig, 2));
  rig.click("Loop");
  rig.slide("Speed", 0.17F);
  EXPECT_EQ(rig.session.jukebox.speed(), 0.5);
  rig.pick("Room", "Dry");
  rig.click("Export…");
  rig.enter("slow.flac");
  ASSERT_TRUE(rig.eventually(
      [&] { return fs::exists(rig.folder / "takes/slow.flac") || !rig.session.error.empty(); }));
  EXPECT_NEAR(sound_file_seconds(rig.folder / "takes/slow.flac"), 4.6, 0.6);
  for (int frame = 0; frame < 400; ++frame) rig.frame();
  EXPECT_TRUE(rig.session.jukebox.is_playing());
}

TEST(Editor, PlaysOnlyTheTickedParts) {
  EditorRig rig("textbook");
  rig.start_audio();
  std::ofstream(rig.folder / "duet.mid") << encode_midi_file(std::vector<Cue>{{0, {0xC1, 73, 0}},
                                                                              {3, {0x90, 48, 90}},
                                                                              {3, {0x91, 72, 90}},
                                                                              {9, {0x80, 48, 64}},
                                                                              {9, {0x81, 72, 64}}});
  rig.drop(rig.folder / "duet.mid");
  rig.click("Parts…");
  rig.click("2. " + rig.session.jukebox.piece()->parts().at(1).describe());
  const auto& keys_down = rig.editor->workspace().activity.key_down;
  ASSERT_TRUE(rig.eventually([&] { return keys_down[48] || !rig.session.jukebox.is_playing(); }));
  EXPECT_TRUE(keys_down[48]);
  EXPECT_FALSE(keys_down[72]);
  rig.session.jukebox.set_speed(2);
  EXPECT_EQ(std::ranges::count_if(rig.session.jukebox.piece_as_heard().cues(), starts_note, &Cue::message),
            1);
}

TEST(Editor, AProgramChangeChoosesFromTheListAndLosesNoEdit) {
  EditorRig rig("textbook");
  rig.start_audio();
  for (const char* name : {"Voice", "Keyboard", "Program changes…", "Felt", "Textbook guitar"})
    rig.click(name);
  rig.session.set_parameter(kRoomDb, -3);
  rig.session.play({0xC0, 1, 0});
  rig.settle();
  EXPECT_EQ(rig.session.title(), "textbook-guitar");
  EXPECT_EQ(rig.session.library().load("textbook-unsaved").voicing.get(kRoomDb), -3);
  rig.session.play({0xC0, 7, 0});
  rig.settle();
  EXPECT_TRUE(rig.shows("There is no program 8"));
}

TEST(Editor, ARecentFileThatIsGoneGivesAnErrorAndLeavesTheList) {
  EditorRig rig("textbook-guitar");
  rig.drop(write_piece(rig, 1));
  fs::remove(rig.folder / "piece.mid");
  rig.pick("Recent", "piece.mid");
  EXPECT_THAT(rig.session.error, testing::HasSubstr("piece.mid"));
  EXPECT_TRUE(rig.is_disabled("Recent"));
}

TEST(Editor, AGuitarHasItsOwnSwitchesAndIsTunedByNoteName) {
  EditorRig rig("textbook-guitar");
  rig.start_audio();
  EXPECT_FALSE(rig.control("Sustain pedal"));
  rig.click("Let ring");
  EXPECT_EQ(rig.editor->workspace().activity.pedal_depth[0], 1);
  for (const char* name : {"Voice", "Tuning"}) rig.click(name);
  rig.pick("String 6", "C2");
  EXPECT_EQ(open_string_keys(rig.session.draft().voicing)[0], 36);
  rig.pick("Open strings", "DADGAD");
  EXPECT_THAT(open_string_keys(rig.session.draft().voicing), testing::ElementsAre(38, 45, 50, 55, 57, 62));
  EXPECT_TRUE(rig.is_disabled("Temperament root"));
  rig.pick("Temperament", "Werckmeister III");
  EXPECT_FALSE(rig.is_disabled("Temperament root"));
}

TEST(Editor, MovingASliderOfANamedRoomStartsFromThatRoom) {
  EditorRig rig("textbook");
  for (const char* name : {"Voice", "Room and tone"}) rig.click(name);
  rig.pick("Room", "Dry");
  rig.send({rig.place_of("Size")});
  EXPECT_TRUE(rig.shows("The room is Dry.")) << "the tooltip gives the reason";
  rig.pick("Room", "Church");
  rig.slide("Size", 0.1F);
  EXPECT_EQ(rig.session.parameter(kRoom), 0);
  EXPECT_EQ(rig.session.parameter(kRoomBass), 1.66);
}

std::vector<float> short_render(const Preset& preset) {
  Synth synth(22050);
  synth.set_sound(compile(preset, 22050));
  std::vector<float> left(8000), right(8000);
  synth.process(std::array{TimedMessage{0, {0x90, 45, 120}}, TimedMessage{0, {0x90, 56, 120}},
                           TimedMessage{4000, {0x80, 45, 64}}},
                left.data(), right.data(), 8000);
  return left;
}

TEST(IdleParameters, ReallyChangeNothing) {
  for (const char* name : {"textbook", "textbook-guitar"}) {
    Draft draft(load_preset(name));
    draft.voicing.apply("room=dry");
    draft.tuning.choose("equal");
    Preset moved = draft.to_preset();
    int count = 0;
    for (const ParameterInfo& row : parameter_table()) {
      if (!row.suits(moved.kind) || panel::why_idle(draft, row.id).empty()) continue;
      moved.voicing.set(row.id, row.from_position(0.9));
      ++count;
    }
    EXPECT_GE(count, 10);
    const std::vector<float> before = short_render(draft.to_preset()), after = short_render(moved);
    ASSERT_GT(peak_of(before), 0.01);
    for (std::size_t i = 0; i < before.size(); ++i)
      ASSERT_NEAR(after[i], before[i], 1e-5) << name << ", frame " << i;
  }
}

}  // namespace

}  // namespace aliquot::test
