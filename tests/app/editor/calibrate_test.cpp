#include <fstream>

#include "app/calibration/note_player.h"
#include "app/editor/calibrate/verdict_text.h"
#include "app/media/render.h"
#include "app/media/sound_file.h"
#include "tests/app/editor/editor_rig.h"

namespace aliquot::test {
namespace {

namespace fs = std::filesystem;

fs::path write_notes(const EditorRig& rig) {
  fs::create_directory(rig.folder / "notes");
  NotePlayer player(load_preset("textbook"));
  for (const int key : {84, 91})
    write_sound_file(rig.folder / ("notes/" + key_name(key) + ".wav"), player.play(key, 80, 1.5));
  return rig.folder / "notes";
}

TEST(CalibrateView, ALongErrorCoversNothingAndAGoodDropClearsIt) {
  EditorRig rig("textbook");
  fs::create_directory(rig.folder / "broken");
  for (int number = 0; number < 40; ++number)
    std::ofstream(rig.folder / ("broken/" + std::to_string(number) + ".wav")) << "no sound";
  rig.drop(rig.folder / "broken");
  ASSERT_TRUE(rig.eventually([&] { return !rig.session.error.empty(); }));
  const float keys_bottom = rig.control("Keys")->area.bottom();
  for (const panel::Landmark& mark : rig.editor->landmarks()) {
    if (mark.name.find(".wav") != std::string::npos) EXPECT_GT(mark.area.y, keys_bottom);
  }
  rig.click("Read it all");
  EXPECT_LT(rig.place_of("Close", 1, 1).y, 720);
  rig.click("Close");

  rig.drop(rig.folder / "broken");
  ASSERT_TRUE(rig.eventually([&] { return rig.shows("Dismiss"); }));
  rig.drop(write_notes(rig));
  ASSERT_TRUE(rig.eventually([&] { return rig.shows("Ready to calibrate"); }));
  EXPECT_FALSE(rig.shows("Dismiss"));
}

TEST(CalibrateView, CalibratesFromADroppedPerformanceAndShowsItsVerdict) {
  EditorRig rig("textbook");
  std::vector<Cue> cues;
  for (int step = 0; step < 45; ++step) {
    const auto key = static_cast<std::uint8_t>(55 + step * step % 23);
    const double at_s = 0.3 * step + 0.02 * (step * step % 5);
    cues.push_back({at_s, {0x90, key, static_cast<std::uint8_t>(50 + step * 7 % 40)}});
    cues.push_back({at_s + 0.2, {0x80, key, 64}});
  }
  std::ofstream(rig.folder / "music.mid") << encode_midi_file(cues);
  render_piece(MidiPiece(rig.folder / "music.mid"), load_preset("upright"), {.rate_hz = 24000},
               rig.folder / "music.wav", [](double) {});
  rig.send({panel::DroppedFiles{{rig.folder / "music.mid", rig.folder / "music.wav"}}});
  ASSERT_TRUE(rig.eventually([&] { return rig.shows("Ready to calibrate"); }));
  EXPECT_TRUE(rig.shows("music.wav"));
  EXPECT_FALSE(rig.session.jukebox.is_playing());

  rig.click("Calibrate now");
  ASSERT_TRUE(rig.eventually([&] { return !rig.session.has_file() || !rig.session.error.empty(); }));
  EXPECT_EQ(rig.session.error, "");
  std::string shown;
  for (const panel::Landmark& mark : rig.editor->landmarks()) shown += mark.name + " | ";
  for (const char* text : {"of your playing that were kept aside", "dB off"})
    EXPECT_TRUE(rig.shows(text)) << shown;
  EXPECT_FALSE(rig.shows("not used"));
  rig.click("Plots");
  rig.click("Clear");
  EXPECT_FALSE(rig.shows("music.wav"));
}

TEST(NotePlayer, PlaysTheInstrumentWithoutTheListenersTaste) {
  Preset plain = load_preset("textbook"), coloured = plain;
  for (const char* setting : {"listener=audience", "eq_bass_db=9", "eq_middle_db=-9", "eq_treble_db=9"})
    coloured.voicing.apply(setting);
  EXPECT_TRUE(NotePlayer(coloured).play(60, 80, 0.2).channels ==
              NotePlayer(plain).play(60, 80, 0.2).channels);
}

class VerdictView final : public panel::View {
 public:
  explicit VerdictView(const Calibration& result) : result_(result) {}
  void draw(panel::Rect area) override {
    const panel::Card card("##verdict", area);
    panel::draw_verdict(result_);
  }

 private:
  const Calibration& result_;
};

TEST(CalibrateView, TheVerdictPraisesOnlyAResultThatBeatsItsBase) {
  Calibration result;
  EditorRig rig("textbook");
  rig.editor->add_tab({"Verdict", "", std::make_unique<VerdictView>(result)});
  rig.editor->show("Verdict");
  for (const auto& [error_db, headline] :
       {std::pair(3.1, "Closer to your instrument"), {6.1, "No closer"}, {7.0, "Further off"}}) {
    result.verdict = {
        .scores = {{"two notes that were kept aside", error_db, 6.2}}, .summary = "A summary.", .advice = {}};
    rig.settle();
    for (const char* text : {headline, "6.2 dB off", "kept aside", "A summary."})
      EXPECT_TRUE(rig.shows(text)) << text;
  }
}

TEST(CalibrateView, AResultIsShownOnlyWhileItsInstrumentPlays) {
  EditorRig rig("textbook");
  const auto calibrate = [&] {
    rig.click("Calibrate now");
    ASSERT_TRUE(rig.eventually([&] { return !rig.session.has_file() || !rig.session.error.empty(); }));
    ASSERT_TRUE(rig.shows("HOW CLOSE IT CAME")) << rig.session.error;
  };
  rig.drop(write_notes(rig));
  ASSERT_TRUE(rig.eventually([&] { return rig.shows("Ready to calibrate"); }));
  calibrate();
  EXPECT_TRUE(rig.shows("RECORD NEXT"));

  Audio knock{16000, {std::vector<float>(4000)}};
  for (int i = 0; i < 4000; ++i)
    knock.channels[0][i] = 0.3 * std::exp(-i / 400.0) * (std::sin(0.06 * i) + std::sin(0.37 * i));
  write_sound_file(rig.folder / "knock.wav", knock);
  rig.drop(rig.folder / "knock.wav");
  rig.click("A knock or response");
  ASSERT_TRUE(rig.eventually([&] { return rig.shows("Fitted to your knock"); }));
  EXPECT_FALSE(rig.shows("HOW CLOSE IT CAME"));
  rig.press('Z', /*with_control=*/true);
  EXPECT_FALSE(rig.shows("Fitted to your knock"));
  EXPECT_TRUE(rig.shows("HOW CLOSE IT CAME"));

  rig.pick("Instrument", "Textbook");
  rig.click("Discard");
  EXPECT_FALSE(rig.shows("HOW CLOSE IT CAME"));
  EXPECT_TRUE(rig.shows("–")) << "the table has no errors";

  calibrate();
  rig.click("Plots");
  EXPECT_TRUE(rig.shows("yours"));
  rig.click("Clear");
  EXPECT_FALSE(rig.shows("yours"));
  rig.click("Plots");
  EXPECT_FALSE(rig.shows("HOW CLOSE IT CAME"));
}

}  // namespace

}  // namespace aliquot::test
