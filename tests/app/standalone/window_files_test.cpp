#include "tests/app/standalone/panel_window.h"

namespace aliquot::test {
namespace {

namespace fs = std::filesystem;

TEST_F(PanelWindow, PlaysRenamesDeletesAndRestoresATake) {
  sandbox_.start_jack();
  const fs::path takes = sandbox_ / "Music/Aliquot";
  fs::create_directories(takes);
  write_sound_file(takes / "old.wav", {8000, {std::vector<float>(8000 * 40, 0.01F)}});
  open({"--preset", "textbook-guitar"});
  click("Takes");
  ASSERT_TRUE(shows("0:00 / 0:40"));
  point_at("Position", 0.5, 0.8);
  xdotool({"click", "1"});
  click("Play take");
  EXPECT_TRUE(shows("0:21 / 0:40"));
  shoot("takes");
  click("Pause take");

  click("Rename…");
  enter("nocturne");
  EXPECT_TRUE(
      eventually([&] { return fs::exists(takes / "nocturne.wav") && !fs::exists(takes / "old.wav"); }));
  find("nocturne");
  click("Delete");
  ASSERT_TRUE(program_->says("to the trash"));
  EXPECT_TRUE(fs::is_empty(takes));
  EXPECT_TRUE(fs::exists(sandbox_ / ".local/share/Trash/files/nocturne.wav"));
  click("Undo delete");
  EXPECT_TRUE(eventually([&] { return fs::exists(takes / "nocturne.wav"); }));
}

TEST_F(PanelWindow, RenamesShowsAndDeletesAnOwnPreset) {
  const fs::path presets = sandbox_ / ".local/share/aliquot/presets";
  fs::create_directories(presets);
  std::ofstream(presets / "mine.yaml") << "extends: textbook-guitar\n";
  fs::create_directory(sandbox_ / "bin");
  std::ofstream(sandbox_ / "bin/xdg-open") << "#!/bin/sh\nprintf %s \"$1\" > opening && mv opening opened\n";
  fs::permissions(sandbox_ / "bin/xdg-open", fs::perms::owner_all);
  variables_ = {"PATH=" + (sandbox_ / "bin").string() + ":/usr/bin:/bin"};
  open({"--preset", "mine"});
  EXPECT_TRUE(shows("Your presets"));
  for (const char* name : {"More for mine", "Show in folder"}) click(name);
  ASSERT_TRUE(eventually([this] { return fs::exists(sandbox_ / "opened"); }));
  EXPECT_EQ(read_text_file(sandbox_ / "opened"), presets);

  for (const char* name : {"More for mine", "Rename…"}) click(name);
  enter("parlour");
  ASSERT_TRUE(has_title("parlour"));
  for (const char* name : {"More for parlour", "Delete"}) click(name);
  EXPECT_TRUE(has_title("parlour*")) << "it plays on, unsaved";
  EXPECT_TRUE(fs::is_empty(presets));
}

}  // namespace

}  // namespace aliquot::test
