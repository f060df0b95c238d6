#include <fstream>

#include "app/calibration/note_player.h"
#include "app/editor/calibrate/verdict_text.h"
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
